//! The chunks of a PNG file, and of any more that were joined to its end.

use std::io::{self, BufRead};

use byteorder::{BE, ReadBytesExt};
use flate2::bufread::ZlibDecoder;

use super::reader::Reader;
use super::{METRES_PER_INCH, SIGNATURE};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::page::{FourthSample, Page, Pages};
use crate::files::picture::section::Section;
use crate::files::picture::{icc, tiff};

/// A chunk's length and name come before its data, and its checksum after it.
const CHUNK_FRAME_BYTES: u64 = 12;
/// The chunks that give the encoding. Each overrides those before it.
const ENCODING_CHUNKS: [&[u8; 4]; 4] = [b"gAMA", b"sRGB", b"iCCP", b"cICP"];
/// In a cICP chunk, from ITU-T H.273.
const LINEAR_TRANSFER: u8 = 8;

pub struct PngPages {
    file: Section,
    fourth: FourthSample,
    end: u64,
}

impl PngPages {
    pub fn new(file: Section, fourth: FourthSample) -> Self {
        Self { file, fourth, end: 0 }
    }
}

impl Pages for PngPages {
    fn next(&mut self) -> io::Result<Option<Page>> {
        let rest = self.file.rest(self.end)?;
        let mut signature = [0; SIGNATURE.len()];
        let is_png = rest.read_exact_at(&mut signature, 0).is_ok() && signature == SIGNATURE;
        if self.end > 0 && !is_png {
            return Ok(None);
        }
        let reader = Reader::open(&rest, self.fourth)?;
        let mut metadata = Metadata::default();
        let length = read_chunks(&rest, &mut metadata).ok();
        self.end += length.unwrap_or(rest.len());
        let is_cut_short = length.is_none() || !reader.could_fit;
        Ok(Some(Page { is_cut_short, ..Page::readable(reader, metadata) }))
    }

    fn end(&self) -> u64 {
        self.end
    }
}

/// The length of the PNG at the start of `file`, whose tags go to `metadata`. Fails if it has no
/// last chunk.
fn read_chunks(file: &Section, metadata: &mut Metadata) -> io::Result<u64> {
    let (mut offset, mut encoding_rank) = (SIGNATURE.len() as u64, None);
    loop {
        let mut head = [[0; 4]; 2];
        file.read_exact_at(head.as_flattened_mut(), offset)?;
        let (length, name) = (u64::from(u32::from_be_bytes(head[0])), &head[1]);
        let data = file.part(offset, length + CHUNK_FRAME_BYTES)?.part(8, length)?;
        offset += length + CHUNK_FRAME_BYTES;
        if name == b"IEND" {
            return Ok(offset);
        }
        let rank = ENCODING_CHUNKS.iter().position(|&other| other == name);
        if rank.is_none() || rank > encoding_rank {
            encoding_rank = encoding_rank.max(rank);
            // A tag that is too short counts as absent, since the samples can be read without it.
            let _ = read_tag(name, data, metadata);
        }
    }
}

fn read_tag(name: &[u8; 4], mut data: Section, metadata: &mut Metadata) -> io::Result<()> {
    match name {
        b"pHYs" => {
            let pixels = [data.read_u32::<BE>()?, data.read_u32::<BE>()?].map(f64::from);
            metadata.set_resolution(pixels, (data.read_u8()? == 1).then_some(METRES_PER_INCH));
        }
        b"eXIf" => metadata.set_orientation(tiff::exif_orientation(data).unwrap_or(1)),
        b"acTL" => metadata.omissions.push(format!(
            "it is an animated PNG of {} frames, and only its still picture is read; \
             save the frames as the pages of a TIFF file to have them joined",
            data.read_u32::<BE>()?
        )),
        b"gAMA" => metadata.set_gamma(f64::from(data.read_u32::<BE>()?) / 100_000.0),
        b"sRGB" => metadata.encoding = Some("as sRGB".into()),
        b"iCCP" => {
            // The profile follows its name and one byte for its kind of compression.
            let mut data = data.buffered();
            data.skip_until(0)?;
            data.read_u8()?;
            metadata.encoding = icc::encoding(ZlibDecoder::new(data));
        }
        b"cICP" => {
            let [_primaries, transfer] = data.read_u16::<BE>()?.to_be_bytes();
            metadata.encoding =
                (transfer != LINEAR_TRANSFER).then(|| "with a transfer function".into());
        }
        _ => {}
    }
    Ok(())
}
