//! Bare samples, which the first bytes describe, through the pipeline.
#![no_main]

use sane_ccdscan::internals::files::{NumberKind, ReadingKeys, SampleType};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[width, kind, skip, header, trailer], samples)) = input.split_first_chunk() else {
        return;
    };
    let number =
        [NumberKind::Unsigned, NumberKind::Signed, NumberKind::Float][usize::from(kind >> 4) % 3];
    let keys = ReadingKeys {
        width: Some(width.into()),
        sample_type: SampleType::new(number, usize::from(kind & 7) + 1, kind & 8 > 0),
        skip_bytes: skip.into(),
        line_header_bytes: header.into(),
        line_trailer_bytes: trailer.into(),
        ..ReadingKeys::default()
    };
    ccdscan_fuzz::capture(samples, &keys);
});
