//! The form in which a capture's lines are saved, from `docs/captures.md`.

use super::keys::Keys;
use crate::support::Picture;
use crate::tool::captures::writers::{TiffPage, npy, tiff, zip};
use crate::whole_rigs::dice::Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Container {
    /// With the bytes to skip, and those before and after each line.
    Bare([usize; 3]),
    Npy,
    Npz,
    Tiff,
    Pnm,
    Text,
}

#[derive(Debug)]
pub struct Form {
    container: Container,
    /// As `sample-type` names it.
    sample: &'static str,
    has_12_bits: bool,
    /// The value of `colours`, or `None` for a file that shows its own.
    colours: Option<&'static str>,
    order: String,
}

impl Form {
    /// For lines of 1, 3 or 4 planes.
    pub fn draw(planes: usize, dice: &mut Dice) -> Self {
        use Container::*;
        let bare = Bare([(); 3].map(|()| dice.pick(&[0, 1]) * dice.whole(1..=40)));
        let container = dice.pick(&[bare, bare, bare, Npy, Npz, Tiff, Pnm, Text]);
        let sample = dice.pick(match container {
            Bare(_) | Npy | Npz => {
                &["u8", "u16le", "u16be", "i32be", "u32le", "f32le", "f32be"][..]
            }
            Tiff => &["u8", "u16le", "f32le"],
            Pnm => &["u8", "u16be"],
            Text => &["u16le"],
        });
        let mut order = String::from(dice.pick(&["rgb", "rgb", "bgr", "grb", "brg"]));
        match planes {
            1 => order = "r".into(),
            3 if dice.chance(0.85) => {}
            _ => order.push(if planes == 4 { 'i' } else { 'x' }),
        }
        let mut ways =
            ["interleaved", "by-line", "side-by-side", "planar", "files"].map(Some).to_vec();
        ways.extend(matches!(container, Tiff | Pnm).then_some(Some("pages")));
        if matches!(container, Npy | Npz | Tiff) || container == Pnm && order.len() == 3 {
            ways.extend([None; 3]);
        }
        let has_12_bits = sample != "u8" && !sample.starts_with('f') && dice.chance(0.25);
        let colours = dice.pick(&ways).filter(|_| planes > 1);
        Self { container, sample, has_12_bits, colours, order }
    }

    pub fn full_scale(&self) -> f64 {
        match self.sample {
            "u8" => 255.0,
            "f32le" | "f32be" => 1.0,
            _ if self.has_12_bits => 4095.0,
            _ => 65535.0,
        }
    }

    /// Whether a file that lacks its last few bytes lacks only a part of its last line.
    pub fn can_be_salvaged(&self) -> bool {
        matches!(self.container, Container::Bare(_) | Container::Npy | Container::Pnm)
            && !matches!(self.colours, Some("planar" | "pages" | "files"))
    }

    /// `width` counts all the pixels of a line.
    pub fn describe(&self, width: usize, keys: &mut Keys) {
        if let Container::Bare([skip, header, trailer]) = self.container {
            keys.add("width", width);
            keys.add("sample-type", self.sample);
            keys.add_if(skip > 0, "skip-bytes", skip);
            keys.add_if(header > 0, "line-header-bytes", header);
            keys.add_if(trailer > 0, "line-trailer-bytes", trailer);
        }
        keys.add_if(self.has_12_bits, "bits", 12);
        self.colours.into_iter().for_each(|colours| keys.add("colours", colours));
        keys.add_if(!["r", "rgb"].contains(&self.order.as_str()), "order", &self.order);
    }

    /// The contents of the files that hold these lines. There are several only with `files`.
    pub fn files(&self, lines: &Picture) -> Vec<Vec<u8>> {
        let planes: Vec<Option<usize>> = self.order.chars().map(|it| "rgbi".find(it)).collect();
        let at = |x, y, place: usize| planes[place].map_or(0.5, |plane| lines.at(x, y, plane));
        let (width, height, count) = (lines.width, lines.height, planes.len());
        let grey = |width, height, sample: &dyn Fn(usize, usize) -> f32| {
            Picture::from_fn(width, height, 1, |x, y, _| sample(x, y))
        };
        let each = || (0..count).map(|place| grey(width, height, &|x, y| at(x, y, place)));
        let page = match self.colours {
            Some("files") => return each().map(|page| self.file(&[page])).collect(),
            Some("pages") => return vec![self.file(&each().collect::<Vec<_>>())],
            Some("interleaved") => grey(count * width, height, &|x, y| at(x / count, y, x % count)),
            Some("by-line") => grey(width, count * height, &|x, y| at(x, y / count, y % count)),
            Some("planar") => grey(width, count * height, &|x, y| at(x, y % height, y / height)),
            Some(_) => grey(count * width, height, &|x, y| at(x % width, y, x / width)),
            None => Picture::from_fn(width, height, count, at),
        };
        vec![self.file(&[page])]
    }

    fn count(&self, level: f32) -> u32 {
        (f64::from(level.clamp(0.0, 1.0)) * self.full_scale()).round() as u32
    }

    fn bytes(&self, levels: &[f32]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for &level in levels {
            let count = self.count(level);
            match self.sample {
                "u8" => bytes.push(count as u8),
                "u16le" => bytes.extend((count as u16).to_le_bytes()),
                "u16be" => bytes.extend((count as u16).to_be_bytes()),
                "u32le" => bytes.extend(count.to_le_bytes()),
                "i32be" => bytes.extend(count.to_be_bytes()),
                "f32le" => bytes.extend(level.to_le_bytes()),
                _ => bytes.extend(level.to_be_bytes()),
            }
        }
        bytes
    }

    fn file(&self, pages: &[Picture]) -> Vec<u8> {
        let shape = [pages[0].height, pages[0].width, pages[0].channels];
        let lines = pages[0].samples.chunks(shape[1] * shape[2]);
        let strips = pages.iter().map(|page| self.bytes(&page.samples));
        match self.container {
            Container::Bare(sizes) => {
                let [skip, header, trailer] = sizes.map(|size| vec![0xA5; size]);
                let line = |line| [&header[..], &self.bytes(line), &trailer].concat();
                skip.into_iter().chain(lines.flat_map(line)).collect()
            }
            Container::Npy => self.array(&pages[0]),
            Container::Npz => zip(&[("lines.npy", self.array(&pages[0]))], true, 0),
            Container::Tiff => {
                let format = if self.sample == "f32le" { 3 } else { 1 };
                tiff(strips.map(|strip| TiffPage::new(shape, format, strip)).collect(), false)
            }
            Container::Pnm => {
                let kind = if shape[2] == 3 { 6 } else { 5 };
                let most = if self.sample == "u8" { 255 } else { 65535 };
                let header = format!("P{kind}\n{} {}\n{most}\n", shape[1], shape[0]);
                strips.flat_map(|strip| [header.as_bytes(), &strip].concat()).collect()
            }
            Container::Text => {
                let cell = |&level: &f32| self.count(level).to_string();
                let line = |it: &[f32]| it.iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
                lines.map(line).collect::<String>().into_bytes()
            }
        }
    }

    fn array(&self, page: &Picture) -> Vec<u8> {
        let bytes = self.bytes(&page.samples);
        let order = if self.sample.ends_with("be") { '>' } else { '<' };
        let kind = format!("{order}{}{}", &self.sample[..1], bytes.len() / page.samples.len());
        let shape = [page.height, page.width, page.channels];
        npy(&kind, false, &shape[..if page.channels == 1 { 2 } else { 3 }], &bytes)
    }
}
