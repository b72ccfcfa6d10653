//! Speed and memory, beside their peers. `docs/performance.md` describes each measure.
//!
//! Run it with `make bench`, which provides OpenCV, and `BENCH=WORD` for only some measures.

mod capture;
mod clock;
mod film;
mod kernels;
mod link;
mod memory;
mod peer;
mod photograph;
mod png;
mod recovery;
mod release;
mod report;
mod rig;
mod simulated;

use std::process::ExitCode;

use report::Report;
use rig::Folder;

type Measure = fn(&Folder, &mut Report);

const MEASURES: &[(&str, Measure)] = &[
    ("opencv-delay", peer::fractional_delay),
    ("wear", peer::wear),
    ("memcpy", kernels::against_memcpy),
    ("opencv-shrink", peer::shrinking),
    ("link", link::played_back),
    ("frames", kernels::frames),
    ("release", release::frames),
    ("png", png::against_opencv),
    ("recovery", recovery::against_the_link),
    ("film", film::against_opencv),
    ("memory", memory::peak),
    ("pace", simulated::pace),
    ("simulator", simulated::against_life),
];

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let folder = Folder::new();
    clock::keep_to_one_core();
    let mut report = Report::start();
    for (name, measure) in MEASURES.iter().copied() {
        if words.is_empty() || words.iter().any(|word| name.contains(word)) {
            measure(&folder, &mut report);
        }
    }
    report.finish()
}
