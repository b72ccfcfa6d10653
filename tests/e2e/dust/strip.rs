//! One strip of film with and without its dust, and how well it was cleaned.

use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::film::{DustReport, PlaneStore, remove_dust};
use sane_ccdscan::internals::line::{Channel, Dpi};

use crate::support::{Folder, Picture, Run};

const DATA: &str = "/usr/share/libjxl-testdata";
pub const FLOWER: &str = "jxl/flower/flower.pnm";
pub const BLOSSOM: &str = "external/wesaturate/500px/u76c0g_bliznaca_srgb8.png";
pub const TULIPS: &str = "external/wesaturate/500px/tmshre_riaphotographs_srgb8.png";
pub const LINEAR: &str = "--depth 16 --encoding Linear";

/// A pixel is spoilt if dust gave it more density than this, and clean if not.
const SPOILT: f32 = 0.01;
/// The least light that counts. Below it, the sensor's noise is all that there is.
const FLOOR: f32 = 2e-4;

/// Half a frame of film, whose picture lies from 7 to 31 mm across and from 2 to 20 mm along.
pub struct DustyFilm {
    pub folder: Folder,
    dpi: u32,
    /// The options that choose the area and the resolution.
    pub window: String,
}

impl DustyFilm {
    /// The rigs `clean` and `dusty`. `keys` are further ones of `simulation.film`.
    pub fn new(stock: &str, picture: &str, dpi: u32, area: &str, keys: &str) -> Self {
        let width = if dpi > 2400 { 26 } else { 38 };
        let rig = |name: &str, dust: &str| {
            format!(
                "[rig.{name}]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\noptical-dpi = {dpi}\n\
                 source = 'Transparency Adapter'\nwidth-mm = {width}\nlength-mm = 23\n\
                 calibration.lines = 32\nfilm.infrared-output = 3\n\
                 [rig.{name}.simulation.film]\nstock = '{stock}'\nformat = 'half-frame'\n\
                 corner-mm = [1.5, 1]\nframes = [{{ picture = '{DATA}/{picture}' }}]\n{keys}\n{dust}\n"
            )
        };
        let rigs = rig("clean", "") + &rig("dusty", "specks-per-cm2 = 30\nscratches = 3");
        Self { folder: Folder::new(&rigs), dpi, window: format!("--resolution {dpi} {area}") }
    }

    pub fn scanimage(&self, rig: &str, options: &str) -> Run {
        self.folder.scanimage(rig, &format!("{LINEAR} {} {options}", self.window))
    }

    pub fn scan(&self, rig: &str) -> Picture {
        self.scanimage(rig, "").picture()
    }

    pub fn infrared(&self, rig: &str) -> Picture {
        let mut scanimage = self.folder.watched("scanimage");
        scanimage.args(["-d", &format!("ccdscan:{rig}"), "--format=pnm"]);
        scanimage.args(["--source", "Transparency Adapter Infrared"]);
        Run::of(scanimage.args(format!("{LINEAR} {}", self.window).split_whitespace())).picture()
    }

    /// A rig's scan, and the same after cleaning.
    pub fn cleaned(&self, rig: &str) -> (Picture, Picture, DustReport) {
        let (scan, infrared) = (self.scan(rig), self.infrared(rig));
        let channels = [Channel::Red, Channel::Green, Channel::Blue, Channel::Infrared];
        let mut store = PlaneStore::create(scan.width, scan.height, &channels).unwrap();
        for (plane, picture) in (0..3).map(|it| scan.channel(it)).chain([infrared]).enumerate() {
            store.write(plane, 0, &picture.samples).unwrap();
        }
        let report = remove_dust(&mut store, Some(Dpi(self.dpi.into())), &Stop::default()).unwrap();
        let mut planes = [const { Vec::new() }; 3];
        for (plane, samples) in planes.iter_mut().enumerate() {
            store.read(plane, 0..scan.height, samples).unwrap();
        }
        let sample = |x, y, plane: usize| planes[plane][y * scan.width + x];
        let cleaned = Picture::from_fn(scan.width, scan.height, 3, sample);
        (scan, cleaned, report)
    }
}

/// The clean film, and where the dust lay on it.
pub struct Truth {
    clean: Picture,
    pub is_spoilt: Vec<bool>,
}

impl Truth {
    pub fn new(clean: Picture, dusty: &Picture) -> Self {
        let light = |pixel: &[f32]| pixel.iter().map(|light| light + FLOOR).sum::<f32>();
        let is_spoilt = pixels(&clean).zip(pixels(dusty));
        let is_spoilt: Vec<bool> = is_spoilt
            .map(|(clean, dusty)| (light(clean) / light(dusty)).log10() > SPOILT)
            .collect();
        assert!(is_spoilt.iter().filter(|&&it| it).count() > 1000, "the film is hardly dusty");
        Self { clean, is_spoilt }
    }

    /// The root mean square of the error in the spoilt pixels' density.
    pub fn error(&self, picture: &Picture) -> f64 {
        let spoilt =
            pixels(&self.clean).zip(pixels(picture)).zip(&self.is_spoilt).filter(|it| *it.1);
        let squares: Vec<f64> = spoilt
            .flat_map(|((clean, pixel), _)| clean.iter().zip(pixel))
            .map(|(clean, light)| f64::from(clean.max(FLOOR) / light.max(FLOOR)).log10().powi(2))
            .collect();
        (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
    }

    /// The percentage of the clean pixels that differ at all between two pictures.
    pub fn clean_changed(&self, before: &Picture, after: &Picture) -> f64 {
        let clean = pixels(before).zip(pixels(after)).zip(&self.is_spoilt).filter(|it| !it.1);
        let changed = clean.clone().filter(|((before, after), _)| before != after);
        100.0 * changed.count() as f64 / clean.count() as f64
    }
}

fn pixels(picture: &Picture) -> std::slice::Chunks<'_, f32> {
    picture.samples.chunks(picture.channels)
}
