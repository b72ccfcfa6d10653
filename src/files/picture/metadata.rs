//! What a page says about itself beside its samples.

use crate::files::reading_keys::ColourArrangement;
use crate::line::{Dpi, Mosaic};

/// A picture's pixels in an inch, along its lines and from line to line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    pub across: Dpi,
    pub along: Dpi,
}

impl Resolution {
    pub fn square(dpi: Dpi) -> Self {
        Self { across: dpi, along: dpi }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub resolution: Option<Resolution>,
    /// The tag which says that the samples are not linear, worded to follow "it is tagged".
    pub encoding: Option<String>,
    /// Sentences for the user on what the page holds that its rows do not give.
    pub omissions: Vec<String>,
    /// A sentence on what was lost, if the file is read only because it is to be salvaged.
    pub salvaged: Option<String>,
    /// Where the colours lie in a file that stores them as grey rows.
    pub colours: Option<ColourArrangement>,
    pub mosaic: Option<Mosaic>,
}

impl Metadata {
    /// Takes a resolution in pixels per unit. With no unit, it gives only the pixels' shape.
    pub fn set_resolution(&mut self, [across, along]: [f64; 2], units_per_inch: Option<f64>) {
        if let Some(units) = units_per_inch {
            let dpi = |pixels: f64| {
                // A whole number of pixels in a metre is up to 0.0127 dpi from the one that was meant.
                let (exact, whole) = (pixels * units, (pixels * units).round());
                Dpi::try_from(if (exact - whole).abs() < 0.013 { whole } else { exact }).ok()
            };
            let both = dpi(across).zip(dpi(along));
            self.resolution = both.map(|(across, along)| Resolution { across, along });
        } else if across != along && across > 0.0 && along > 0.0 {
            self.omissions.push(format!(
                "it is tagged with {across} pixels across for {along} along, but with no unit; \
                 that shape of its pixels is not kept"
            ));
        }
    }

    /// Takes the exponent by which light was turned into samples.
    pub fn set_gamma(&mut self, exponent: f64) {
        let is_curved = exponent > 0.0 && (exponent - 1.0).abs() > 0.01;
        self.encoding = is_curved.then(|| format!("with a gamma of {:.1}", 1.0 / exponent));
    }

    /// Takes the orientation of TIFF and Exif. Rows are a sensor's lines, so it is never applied.
    pub fn set_orientation(&mut self, orientation: u64) {
        let shown = match orientation {
            2 => "with left and right swapped",
            3 => "turned by 180 degrees",
            4 => "with top and bottom swapped",
            5 | 7 => "mirrored and turned by 90 degrees",
            6 => "turned clockwise by 90 degrees",
            8 => "turned anticlockwise by 90 degrees",
            _ => return,
        };
        self.omissions.push(format!(
            "its orientation tag asks for it to be shown {shown}; its rows are taken as they are \
             stored, and the tag is not kept"
        ));
    }

    /// Notes that each pixel has a sample beyond its colours which is not marked as alpha.
    pub fn note_extra_samples(&mut self, stored: usize, used: usize) {
        self.omissions.push(format!(
            "each pixel has {stored} samples, and only the first {used} can be used; \
             the rest, which may be infrared, are not alpha and are left out"
        ));
    }
}
