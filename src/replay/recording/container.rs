//! What every version of a recording shares: its opening bytes, the frame round its header, and
//! its end mark.

use std::io::{self, Read};

use byteorder::{LE, ReadBytesExt};

use super::{check, v1, v2};
use crate::plan::Prepared;

/// Like PNG's, it shows when a transfer has changed the line ends.
pub const MAGIC: &[u8] = b"\x89CCDREC\r\n\x1a\n\0";
/// Follows the last line of a scan that ended as it should. It is shorter than any line.
pub const END_MARK: [u8; 8] = *b"COMPLETE";

const MOST_HEADER_BYTES: u32 = 256 << 20;

fn invalid(reason: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

fn damaged(how: impl std::fmt::Display) -> io::Error {
    invalid(format!("the recording's header is damaged: {how}"))
}

/// All that comes before the first line.
pub fn encode_header(scan: Prepared) -> io::Result<Vec<u8>> {
    let (version, json) = if v2::is_needed(&scan) {
        (v2::VERSION, serde_json::to_vec(&v2::Header::from(scan))?)
    } else {
        (v1::VERSION, serde_json::to_vec(&<v1::Header>::from(scan))?)
    };
    let length = u32::try_from(json.len()).ok().filter(|&length| length <= MOST_HEADER_BYTES);
    let length = length.ok_or_else(|| invalid("the references are too large to record".into()))?;
    let checksum = crc32fast::hash(&json);
    Ok([MAGIC, &version.to_le_bytes(), &length.to_le_bytes(), &json, &checksum.to_le_bytes()]
        .concat())
}

/// Reads a file that starts with [`MAGIC`] up to its first line.
pub fn read_header(file: &mut impl Read) -> io::Result<Prepared> {
    file.read_exact(&mut [0; MAGIC.len()])?;
    let scan = match file.read_u32::<LE>()? {
        v1::VERSION => {
            serde_json::from_slice::<v1::Header>(&read_json(file)?).map_err(damaged)?.into()
        }
        v2::VERSION => {
            serde_json::from_slice::<v2::Header>(&read_json(file)?).map_err(damaged)?.into()
        }
        version => {
            return Err(invalid(format!(
                "the recording is of version {version}, but this release reads 1 to {}; upgrade ccdscan",
                v2::VERSION
            )));
        }
    };
    check::header(&scan).map_err(damaged)?;
    Ok(scan)
}

fn read_json(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let length = file.read_u32::<LE>()?;
    if length > MOST_HEADER_BYTES {
        return Err(damaged("it claims an absurd length"));
    }
    let mut json = Vec::new();
    file.take(length.into()).read_to_end(&mut json)?;
    if file.read_u32::<LE>()? != crc32fast::hash(&json) {
        return Err(damaged("its checksum is wrong"));
    }
    Ok(json)
}
