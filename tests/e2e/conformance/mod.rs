//! The built library against the SANE standard, and against the habits of real frontends.
// These tests are a C frontend: every block is one of the standard's calls or pointer reads.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

pub mod api;
mod cancels;
mod forks;
mod lifecycle;
mod options;
mod properties;
mod reading;
mod soak;
mod soak_features;

use std::fs;

use crate::support::{Folder, Run, photograph};

/// `photo` gives a photograph back as it is. `flatbed` is quick to scan and has no noise.
const RIGS: &str = r#"
[rig.photo]
board = "replay"
raw = "photo.ppm"
optical-dpi = 600

[rig.flatbed]
board = "simulated"
sensor = "tcd2915bfg"
width-mm = 20
length-mm = 12
calibration = { lines = 8 }
simulation = { noise = false, buttons = [1] }
film = { width-mm = 10, length-mm = 8 }
"#;

/// Pixels in the `photo` rig's picture. No row of it fills whole bytes in Lineart.
const PHOTO_SIZE: (usize, usize) = (331, 210);

/// Runs the calling test again as a process of its own, in a folder with [`RIGS`] and `more_rigs`,
/// and there runs `body`. The library then has an environment to itself, and a crash fails one test.
/// Gives that process's run, in the first one only.
pub fn as_frontend(more_rigs: &str, body: impl FnOnce()) -> Option<Run> {
    const MARKER: &str = "is-frontend";
    if fs::exists(MARKER).unwrap() {
        body();
        return None;
    }
    let folder = Folder::new(&format!("{RIGS}{more_rigs}"));
    folder.write(MARKER, "");
    photograph().crop(900, 600, PHOTO_SIZE.0, PHOTO_SIZE.1).save(folder.path("photo.ppm"));
    let test = std::thread::current().name().unwrap().to_owned();
    let mut command = folder.watched(std::env::current_exe().unwrap());
    // Freed blocks that malloc keeps for a thread would count as a leak. So would the arena that it
    // adds when more threads than before happen to overlap.
    command.env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1");
    let run = Run::of(command.args(["--exact", &test, "--include-ignored", "--nocapture"]));
    assert!(run.text().contains(" 1 passed"), "{}", run.text());
    // What the test measured, for `--nocapture`.
    run.stderr.lines().filter(|line| !line.starts_with('[')).for_each(|line| eprintln!("{line}"));
    Some(run)
}

/// What this process holds, for finding leaks.
#[derive(Debug, PartialEq)]
struct Holdings {
    threads: usize,
    files: usize,
}

impl Holdings {
    fn now() -> Self {
        // A thread that was joined stays listed until the kernel has finished with it.
        std::thread::sleep(std::time::Duration::from_millis(200));
        let count = |folder| fs::read_dir(folder).unwrap().count();
        Self { threads: count("/proc/self/task"), files: count("/proc/self/fd") }
    }
}

/// Bytes that `malloc` has given out and not had back, which is where the library's memory is from.
fn heap_bytes() -> usize {
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

/// Seeded, so that a failure can be repeated.
pub struct Random(pub u64);

impl Random {
    /// From 0 up to but not including 1. SplitMix64.
    pub fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[(self.fraction() * from.len() as f64) as usize]
    }
}
