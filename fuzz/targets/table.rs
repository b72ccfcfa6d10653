//! Numbers in text, through the pipeline.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ccdscan_fuzz::capture(input, &Default::default());
});
