//! NumPy's arrays, through the pipeline. The signature is given, so that no input is wasted.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ccdscan_fuzz::capture(&[b"\x93NUMPY", input].concat(), &Default::default());
});
