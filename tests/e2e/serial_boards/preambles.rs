//! A board that takes text commands, and prints text of varying length before its samples.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::wire::Wire;
use crate::support::*;

const PROFILE: &str = r#"format = 1
name = "chatty"
sensor = "tcd1304"
line = { sync = "'DATA' 0a", samples = 3694, bits = 8, inverted = false }
commands.request = "'read ' {exposure:text} 0a"
exposure.initial = 10000
timing.ticks = 5000
"#;

/// Scans while the board gives `answer(n)` to its nth request.
fn scan(answer: impl Fn(usize) -> Vec<u8> + Sync) -> Run {
    let folder = Folder::new(
        "[rig.bench]\nboard = 'serial'\nport = 'port'\nprofile = 'chatty.toml'\noptical-dpi = 254",
    );
    folder.write("chatty.toml", PROFILE);
    let (mut wire, is_over) = (Wire::new(folder.path("port"), None), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut requests = 0;
            while !is_over.load(Ordering::SeqCst) {
                if wire.receive().ends_with(b"\n") {
                    requests += 1;
                    wire.send_line(answer(requests));
                }
                wire.flush();
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        let run = folder.scanimage("bench", "--encoding Linear --resolution 254 -x 10 -y 1");
        is_over.store(true, Ordering::SeqCst);
        run
    })
}

#[test]
fn text_before_the_sync_is_skipped_whatever_its_length() {
    // The first 32 pixels are dark, and the picture begins with a ramp.
    let samples: Vec<u8> =
        (0..3694_usize).map(|x| 20 + x.saturating_sub(32).min(200) as u8).collect();
    let said = |request: usize| "SHUTTER 10000\r\n".repeat(request * 97 % 300);
    let run = scan(|request| [said(request).as_bytes(), b"DATA\n", &samples].concat());
    let ramp = Picture::from_fn(100, 10, 1, |x, _, _| x as f32 / 255.0);
    assert!(run.picture().max_difference(&ramp) < 0.006, "{}", run.stderr);
}

#[test]
fn a_refusal_in_words_is_quoted() {
    let run = scan(|_| b"read 10000\r\nError: frame too short\r\n".to_vec());
    assert!(run.refusal().contains("\"Error: frame too short\""), "{}", run.stderr);
}
