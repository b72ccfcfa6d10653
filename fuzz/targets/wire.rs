//! The wire protocol: any bytes into the framing, and a scan from a board that lies under a right CRC.
#![no_main]

use ccdscan_fuzz::Session;
use sane_ccdscan::internals::wire::Decoder;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut decoder = Decoder::new(1 << 10);
    for bytes in input.chunks(7) {
        decoder.buffer().extend(bytes);
        while decoder.next_frame().is_some() {}
    }
    let lies = input.get(1..).unwrap_or_default().as_chunks().0;
    _ = Session::chosen_by(input).play(lies);
});
