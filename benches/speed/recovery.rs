//! Speed recovery on the longest lines, against the rate at which our board can send them.

use std::f64::consts::TAU;

use sane_ccdscan::internals::line::{Channel, Layout, LineFormat};
use sane_ccdscan::internals::{ColourRows, SpeedRecovery};

use crate::capture::{WIDTH, scatter};
use crate::clock::cpu_seconds;
use crate::link::LINK_BYTES_PER_SECOND;
use crate::report::{Report, Target};
use crate::rig::Folder;

const ROUNDS: usize = 7;
const LINES: usize = 4000;
const SPACING: f64 = 16.0;

/// Where the subject is at some moment, in pixels. Its speed wanders by 30 %.
fn place(line: f64) -> f64 {
    const RADIANS_A_LINE: f64 = TAU / 400.0;
    line + 0.3 * (line * RADIANS_A_LINE).sin() / RADIANS_A_LINE
}

/// The subject is random, with a new value for each column in every second row.
fn line(number: usize) -> Vec<u16> {
    let count = |sample: usize| {
        let row = (place(number as f64 + 0.5) + (2 - sample % 3) as f64 * SPACING) / 2.0;
        let [above, below] =
            [0, 1].map(|next| scatter((row as usize + next) * WIDTH + sample / 3, 0));
        (4e3 + 5e4 * (above + (below - above) * row.fract() as f32)) as u16
    };
    (0..3 * WIDTH).map(count).collect()
}

pub fn against_the_link(_: &Folder, report: &mut Report) {
    let mut format =
        LineFormat::interleaved(Layout::whole_line(WIDTH), None, WIDTH, &Channel::COLOURS);
    format.planes.iter_mut().for_each(|it| it.delay_lines = SPACING * it.channel.index() as f64);
    let lines: Vec<_> = (0..LINES).map(line).collect();
    let recover = || {
        // A live rig's way, which solves more often than a file's and so is the slower.
        let rows = ColourRows::of(&format, [0.0; 3]).unwrap();
        let (mut recovery, mut travel) = (SpeedRecovery::new(rows, 1.0).unwrap().promptly(), 0.0);
        for line in &lines {
            recovery.add_line(0, line);
            recovery.end_cycle(1.0);
            travel += std::iter::from_fn(|| recovery.pull()).sum::<f64>();
        }
        recovery.finish();
        travel += std::iter::from_fn(|| recovery.pull()).sum::<f64>();
        assert!((travel / place(LINES as f64) - 1.0).abs() < 0.005, "a wrong length, {travel}");
        assert_eq!(recovery.report().bridged_lines(), 0);
    };
    let sent_seconds = (LINES * 6 * WIDTH) as f64 / LINK_BYTES_PER_SECOND;
    let figures = (0..ROUNDS).map(|_| sent_seconds / cpu_seconds(recover)).collect();
    let target = Target { must: 1.0, aim: 5.0, unit: "x link" };
    report.row("speed recovery: 10,680 pixels, rows 16 apart", figures, target);
}
