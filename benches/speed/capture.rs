//! The raw pictures that are replayed, with their references.

use std::fs;

use sane_ccdscan::internals::rig::Rig;

use crate::rig::{Folder, write_picture};

/// The TCD2915BFG's line.
pub const WIDTH: usize = 10_680;
/// An A4 page at 1200 dpi.
pub const A4_LINES: usize = 14_032;
pub const REFERENCE_LINES: usize = 64;
/// Of a worn sensor, before its active pixels.
pub const SHIELDED: usize = 32;
/// A worn sensor's, with rows that each add up to 1.
pub const MATRIX: [[f32; 3]; 3] = [[1.3, -0.2, -0.1], [-0.15, 1.25, -0.1], [0.05, -0.35, 1.3]];
const DEAD_EVERY: usize = 700;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wear {
    Perfect,
    /// With shielded pixels, two taps whose blacks drift, dead pixels and a colour matrix.
    Worn,
}

impl Wear {
    pub fn name(self) -> &'static str {
        match self {
            Self::Perfect => "perfect",
            Self::Worn => "worn",
        }
    }

    pub fn shielded(self) -> usize {
        if self == Self::Worn { SHIELDED } else { 0 }
    }

    /// Whether a sample of the active pixels is dead. Each colour has its own.
    pub fn is_dead(self, sample: usize) -> bool {
        self == Self::Worn && (sample / 3 + 211 * (sample % 3)) % DEAD_EVERY == DEAD_EVERY / 2
    }
}

#[derive(Clone, Copy)]
pub struct Capture {
    pub wear: Wear,
    pub lines: usize,
}

impl Capture {
    pub fn a4(wear: Wear) -> Self {
        Self { wear, lines: A4_LINES }
    }

    /// The bytes of its active pixels.
    pub fn bytes(self) -> usize {
        6 * WIDTH * self.lines
    }

    /// The raw picture, the dark and the white, which are written when they are first needed.
    pub fn files(self, folder: &Folder) -> [String; 3] {
        let wear = self.wear.name();
        let names = [format!("{}", self.lines), "dark".into(), "white".into()]
            .map(|name| format!("{wear}-{name}.tif"));
        if !folder.path(&names[0]).exists() {
            self.write(folder, &names[0], self.lines, light);
            self.write(folder, &names[1], REFERENCE_LINES, |_, _| 0.0);
            self.write(folder, &names[2], REFERENCE_LINES, |_, _| 0.9);
        }
        names
    }

    /// The keys of a replay rig over it.
    pub fn keys(self, folder: &Folder, row_delay: f64) -> String {
        let [raw, dark, white] = self.files(folder);
        let mut keys = format!(
            "board = \"replay\"\nraw = {raw:?}\ndark = {dark:?}\nwhite = {white:?}\n\
             optical-dpi = 1200\nrow-delay = {row_delay}\n"
        );
        if self.wear == Wear::Worn {
            keys += &format!(
                "layout = {{ shielded = [0, {}], active = [{SHIELDED}, {}], taps = 2 }}\n\
                 colour.matrix = {MATRIX:?}\n",
                SHIELDED - 1,
                SHIELDED + WIDTH - 1
            );
        }
        keys
    }

    pub fn rig(self, folder: &Folder, row_delay: f64) -> Rig {
        folder.rig(&self.keys(folder, row_delay))
    }

    /// Frees the disk of the raw picture.
    pub fn remove(self, folder: &Folder) {
        fs::remove_file(folder.path(&self.files(folder)[0])).unwrap();
    }

    /// What a pixel of the corrected picture must be, where each colour was taken in its own line.
    pub fn expected(self, pixel: usize, lines: [usize; 3]) -> [f32; 3] {
        let seen = [0, 1, 2].map(|colour| {
            let (sample, line) = (3 * pixel + colour, lines[colour]);
            match self.wear.is_dead(sample) {
                true => (light(sample - 3, line) + light(sample + 3, line)) / 2.0,
                false => light(sample, line),
            }
        });
        let mixed = |row: [f32; 3]| (0..3).map(|from| row[from] * seen[from]).sum::<f32>();
        match self.wear {
            Wear::Perfect => seen,
            Wear::Worn => MATRIX.map(|row| mixed(row).clamp(0.0, 1.0)),
        }
    }

    fn write(self, folder: &Folder, name: &str, lines: usize, light: fn(usize, usize) -> f32) {
        let (wear, shielded) = (self.wear, self.wear.shielded());
        write_picture(&folder.path(name), (shielded + WIDTH, lines, 3), |line| {
            let blacks = [0.0, 1.0].map(|tap| match wear {
                Wear::Perfect => 2000.0,
                Wear::Worn => {
                    2000.0 + 150.0 * tap + (40.0 * (line as f32 / 900.0 + tap).sin()).round()
                }
            });
            move |raw: usize| {
                let black = blacks[raw / 3 % 2];
                let Some(sample) = raw.checked_sub(3 * shielded) else {
                    // They are not in order, as real ones are not, and their mean is the black.
                    let pixel = (raw / 6 * 7 + line) % (shielded / 2);
                    return (black + 2.0 * pixel as f32 - (shielded / 2 - 1) as f32) as u16;
                };
                let gain = if wear.is_dead(sample) { 0.0 } else { 48e3 + 1e4 * scatter(sample, 2) };
                (black + 300.0 * scatter(sample, 1) + gain * light(sample, line) + 0.5) as u16
            }
        });
    }
}

/// The reflectance that a sample sees in a line. It has every tone and is sharp across the line, but
/// smooth along the travel, so that a peer may interpolate more simply and still agree.
fn light(sample: usize, line: usize) -> f32 {
    0.5 + 0.49 * (sample as f32 / 97.0 + scatter(sample, 0) + (line % 1024) as f32 / 40.74).sin()
}

/// From 0 to 1, with no pattern from sample to sample.
pub fn scatter(sample: usize, seed: u32) -> f32 {
    let bits = (sample as u32 ^ seed << 20).wrapping_mul(0x9e37_79b1);
    ((bits ^ bits >> 15).wrapping_mul(0x85eb_ca6b) >> 8) as f32 / (1 << 24) as f32
}
