//! A simulated rig with a strip of film on it, and where its frames truly are.

use std::sync::OnceLock;

use serde_json::Value;

use crate::support::{Folder, Picture, linear_from_srgb, srgb_from_linear};

const DATA: &str = "/usr/share/libjxl-testdata";
/// The size of each scene: a 35 mm frame at 254 dpi.
pub const SCENE: [usize; 2] = [240, 360];
pub const FLOWER: usize = 0;
pub const COAST: usize = 1;
pub const TULIPS: usize = 2;
pub const BLOSSOM: usize = 3;
pub const ROOM: usize = 4;
/// These two hold nothing neutral.
pub const SUNSET: usize = 5;
pub const LAWN: usize = 6;

/// Real photographs in linear light, by the numbers above.
pub fn scenes() -> &'static [Picture] {
    static MADE: OnceLock<Vec<Picture>> = OnceLock::new();
    MADE.get_or_init(|| {
        let load = |name: &str| Picture::load(format!("{DATA}/{name}")).map(linear_from_srgb);
        let square = |name: &str| load(&format!("external/wesaturate/500px/{name}_srgb8.png"));
        let mut all = vec![
            load("jxl/flower/flower_small.rgb.depth8.ppm"),
            square("cvo9xd_keong_macan"),
            square("tmshre_riaphotographs"),
            square("u76c0g_bliznaca"),
            load("jxl/hdr_room.png").transposed(),
        ];
        let red_light = [1.0, 0.45, 0.15];
        all.push(Picture::from_fn(500, 500, 3, |x, y, c| all[COAST].at(x, y, c) * red_light[c]));
        all.push(all[TULIPS].crop(0, 400, 400, 100).transposed());
        all.iter().map(|scene| resized(scene, SCENE)).collect()
    })
}

fn resized(picture: &Picture, [width, height]: [usize; 2]) -> Picture {
    let nearest =
        |x, y, c| picture.at(x * picture.width / (2 * width), y * picture.height / (2 * height), c);
    Picture::from_fn(2 * width, 2 * height, 3, nearest).shrunk(2)
}

#[derive(Clone, Debug)]
pub struct Shot {
    /// `None` for a blank frame.
    pub scene: Option<usize>,
    pub stops: f64,
    pub gap_mm: f64,
}

#[derive(Clone, Debug)]
pub struct Strip {
    pub stock: &'static str,
    pub format: &'static str,
    pub shots: Vec<Shot>,
    pub degrees: f64,
    pub dpi: f64,
    /// Further keys of the rig, in TOML.
    pub keys: String,
}

impl Strip {
    /// The bed is this much larger than the film on each side.
    const MARGIN_MM: f64 = 3.0;

    /// Well-exposed 35 mm colour negatives, lying straight, at ten pixels to a millimetre.
    pub fn of(scenes: &[usize]) -> Self {
        let shots = scenes.iter().map(|&it| Shot { scene: Some(it), stops: 0.0, gap_mm: 2.0 });
        Self {
            stock: "colour-negative",
            format: "35mm",
            shots: shots.collect(),
            degrees: 0.0,
            dpi: 254.0,
            keys: String::new(),
        }
    }

    /// The film's width, a frame's size and the usual gap, in millimetres, from docs/simulator.md.
    pub fn sizes(&self) -> (f64, [f64; 2], f64) {
        match self.format {
            "35mm" => (35.0, [24.0, 36.0], 2.0),
            "half-frame" => (35.0, [24.0, 18.0], 1.0),
            "6x4.5" => (61.0, [56.0, 41.5], 4.0),
            "6x6" => (61.0, [56.0, 56.0], 4.0),
            "6x7" => (61.0, [56.0, 70.0], 4.0),
            "6x9" => (61.0, [56.0, 84.0], 4.0),
            other => panic!("no format {other}"),
        }
    }

    fn length_mm(&self) -> f64 {
        let (_, [_, length], last_gap) = self.sizes();
        self.shots.iter().map(|shot| shot.gap_mm + length).sum::<f64>() + last_gap
    }

    /// The corners on the bed of each frame that is not blank, clockwise from the top left.
    pub fn corners_mm(&self) -> Vec<[[f64; 2]; 4]> {
        let (film_width, [width, length], _) = self.sizes();
        let centre = [film_width, self.length_mm()].map(|side| Self::MARGIN_MM + side / 2.0);
        let (mut end, mut all) = (-self.length_mm() / 2.0, Vec::new());
        for shot in &self.shots {
            end += shot.gap_mm + length;
            let corners = corners([-width / 2.0, end - length], [width, length]);
            all.extend(shot.scene.map(|_| corners.map(|it| turned(it, self.degrees, centre))));
        }
        all
    }

    /// The rig `strip`, whose scenes are in [`scene_folder`].
    pub fn configuration(&self) -> String {
        let frame = |Shot { scene, stops, gap_mm }: &Shot| {
            let picture = scene.map_or("blank = true".to_owned(), |scene| {
                format!("picture = {:?}", scene_folder().join(format!("{scene}.ppm")))
            });
            format!("{{ {picture}, stops = {stops}, gap-mm = {gap_mm} }}")
        };
        let Self { stock, format, degrees, dpi, keys, .. } = self;
        let margin = Self::MARGIN_MM;
        format!(
            "[rig.strip]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\nsource = 'Transparency Adapter'\n\
             optical-dpi = {dpi}\nwidth-mm = {}\nlength-mm = {}\ncalibration.lines = 16\n\
             simulation.film.stock = '{stock}'\nsimulation.film.format = '{format}'\n\
             simulation.film.corner-mm = [{margin}, {margin}]\n\
             simulation.film.crooked-degrees = {degrees}\nsimulation.film.frames = [{}]\n{keys}\n",
            self.sizes().0 + 2.0 * margin,
            self.length_mm() + 2.0 * margin,
            self.shots.iter().map(frame).collect::<Vec<_>>().join(", "),
        )
    }

    pub fn rig(&self) -> Folder {
        Folder::new(&self.configuration())
    }

    /// A folder with the strip in `raw.ppm`, as another scanner's program would have saved it.
    pub fn scanned(&self) -> Folder {
        let folder = self.rig();
        let run = folder.scanimage("strip", "--depth 16 --encoding Linear");
        folder.write("raw.ppm", &run.succeeded().stdout);
        folder
    }
}

/// The scenes as files, which all tests share.
fn scene_folder() -> &'static std::path::Path {
    static MADE: OnceLock<std::path::PathBuf> = OnceLock::new();
    MADE.get_or_init(|| {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
        for (number, scene) in scenes().iter().enumerate() {
            // Another process may be reading the file, so it is replaced whole.
            let file = tempfile::NamedTempFile::new_in(folder).unwrap();
            scene.map(srgb_from_linear).save(file.path());
            file.persist(folder.join(format!("{number}.ppm"))).unwrap();
        }
        folder.to_owned()
    })
}

pub fn corners([left, top]: [f64; 2], [width, height]: [f64; 2]) -> [[f64; 2]; 4] {
    [[left, top], [left + width, top], [left + width, top + height], [left, top + height]]
}

/// A place that is turned clockwise about 0, and then moved by `shift`.
pub fn turned([x, y]: [f64; 2], degrees: f64, shift: [f64; 2]) -> [f64; 2] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [shift[0] + x * cosine - y * sine, shift[1] + x * sine + y * cosine]
}

/// The JSON of a `process` that must succeed.
#[track_caller]
pub fn process(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&folder.tool(&format!("process --json {arguments}")).text()).unwrap()
}
