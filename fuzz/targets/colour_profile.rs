//! A scanner's ICC profile.
#![no_main]

use sane_ccdscan::internals::files::profile_matrix;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(matrix) = profile_matrix(bytes) {
        assert!(matrix.as_flattened().iter().all(|entry| entry.is_finite()));
    }
});
