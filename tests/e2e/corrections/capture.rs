//! Raw captures of a photograph, with black, noise and uneven response.

use std::sync::OnceLock;

use serde_json::Value;

use crate::support::{Folder, Picture, linear_from_srgb, photograph};

/// The shielded pixels that come before the picture's. An odd number, so that tap 0 is not first.
pub const SHIELDED: usize = 15;
pub const BLACK: f32 = 0.03;
/// The share of full scale at which a light of 1 is captured.
pub const EXPOSURE: f32 = 0.7;

/// A number of mean 0 and deviation 1, nearly normal, that follows from its key alone.
pub fn scatter(key: [usize; 4]) -> f32 {
    let mix = |sum: u64, part: usize| {
        let mixed = (sum ^ part as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_right(32)
    };
    let quarters = bytemuck::cast::<u64, [u16; 4]>(key.into_iter().fold(1, mix));
    quarters.iter().map(|&part| f32::from(part) / 65535.0 - 0.5).sum::<f32>() * 3f32.sqrt()
}

pub fn linear_photograph() -> &'static Picture {
    static MADE: OnceLock<Picture> = OnceLock::new();
    MADE.get_or_init(|| photograph().map(linear_from_srgb))
}

/// The photograph at a quarter of its size. `offset` gives, for a pixel and a colour, how much
/// further along the line and how many lines later it sees a spot, in whole quarters.
pub fn scene(offset: impl Fn(usize, usize) -> [f64; 2]) -> Picture {
    let fine = linear_photograph();
    Picture::from_fn(256, 320, 3, |x, y, colour| {
        let [across, along] = offset(x, colour);
        let (left, top) = (4.0 * (x as f64 + 150.0 - across), 4.0 * (y as f64 + 40.0 - along));
        let at = |n: usize| fine.at(left as usize + n % 4, top as usize + n / 4, colour);
        (0..16).map(at).sum::<f32>() / 16.0
    })
}

pub fn gain(spread: f32, x: usize, colour: usize) -> f32 {
    1.0 + spread * scatter([0, x, 0, colour])
}

/// The lines of a sensor with 20,000 electrons at full scale, whose gains scatter by `spread`.
pub fn raw(scene: &Picture, spread: f32) -> Picture {
    Picture::from_fn(SHIELDED + scene.width, scene.height, scene.channels, |x, y, colour| {
        let lit = |x| EXPOSURE * scene.at(x, y, colour) * gain(spread, x, colour);
        let signal = x.checked_sub(SHIELDED).map_or(0.0, lit);
        BLACK + signal + (signal / 20_000.0 + 3e-7).sqrt() * scatter([1, x, y, colour])
    })
}

pub fn layout(raw: &Picture) -> String {
    format!("--shielded 0,{} --active {SHIELDED},{}", SHIELDED - 1, raw.width - 1)
}

/// The linear picture and the JSON of a run that must succeed without a warning.
#[track_caller]
pub fn process(folder: &Folder, arguments: &str) -> (Picture, Value) {
    let run =
        folder.tool(&format!("process {arguments} --depth 16 --encoding Linear --json -o out.pnm"));
    assert!(!run.succeeded().stderr.contains("warning"), "{}", run.stderr);
    (Picture::load(folder.path("out.pnm")), serde_json::from_slice(&run.stdout).unwrap())
}

/// The same for one raw picture, with its layout.
#[track_caller]
pub fn corrected(raw: &Picture, flags: &str) -> (Picture, Value) {
    let folder = Folder::new("");
    raw.save(folder.path("raw.pnm"));
    process(&folder, &format!("raw.pnm {} {flags}", layout(raw)))
}

/// What the tool says of a raw picture that it must refuse.
#[track_caller]
pub fn refusal(raw: &Picture, flags: &str) -> String {
    let folder = Folder::new("");
    raw.save(folder.path("raw.pnm"));
    let run = folder.tool(&format!("process raw.pnm {} {flags} -o out.pnm", layout(raw)));
    assert_eq!(run.status, Some(3), "{}", run.stderr);
    run.stderr
}

#[track_caller]
pub fn assert_near(found: &Value, expected: &[f64], tolerance: f64) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} for {expected:?}");
}

/// How well a picture shows the top of an `original`, in dB.
pub fn likeness(picture: &Picture, original: &Picture) -> f64 {
    let inner = |it: &Picture| it.crop(12, 4, picture.width - 24, picture.height - 8);
    inner(picture).psnr(&inner(original))
}
