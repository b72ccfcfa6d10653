//! A bed with its lamp and its white: the rig's own, or that of its `film` table.

use super::keys::{LampKeys, LampKind, PlatenKeys, Strip};
use super::optics::Optics;
use crate::camera::{Emitters, Lamp, LampOutput, Platen};
use crate::error::Result;
use crate::files::Node;
use crate::line::{Millimetres, Positive, Reflectance};
use crate::plan::{Bed, Source};

const A4_LENGTH: Millimetres = Millimetres(297.0);
const SIMULATED_STRIP: [Millimetres; 2] = [Millimetres(-15.0), Millimetres(-7.0)];
const COLOURED_OUTPUTS: [LampOutput; 3] = [LampOutput(0), LampOutput(1), LampOutput(2)];
/// The output that a coloured lamp leaves free.
const SECOND_LAMP_OUTPUT: LampOutput = LampOutput(3);
const WARM_UP_S: Positive = Positive(60.0);
const SIMULATED_WARM_UP_S: Positive = Positive(1.0);

impl Optics<'_> {
    /// The platen that `table` describes. `first` is the rig's own, if this is a second one.
    pub fn platen(
        &self,
        keys: &PlatenKeys,
        source: Source,
        first: Option<&Platen>,
        table: &Node<'_>,
    ) -> Result<Platen> {
        let origin = keys.origin_mm.unwrap_or_default();
        let pixels = self.layout.active.count();
        let width = self.extent(keys.width_mm, "width-mm", origin[0], pixels, table)?;
        let length = match &self.sensor.frame {
            Some(frame) => {
                self.extent(keys.length_mm, "length-mm", origin[1], frame.active.len(), table)?
            }
            None => self.length(keys.length_mm.or(first.map(|first| first.bed.length)), table)?,
        };
        let white_patch =
            keys.white_patch.map(|patch| self.sensor.trimmed_patch(patch, &self.layout));
        if let Some(patch) = white_patch {
            self.layout.check_patch(patch).map_err(|cause| table.blame_at("white-patch", cause))?;
        }
        let reflectance =
            if source == Source::Flatbed { Reflectance::PAPER } else { Reflectance::CLEAR };
        Ok(Platen {
            bed: Bed { source, width, length, has_infrared: false },
            origin,
            lamp: self.lamp(keys.lamp, first.is_some(), table)?,
            white_strip: self.white_strip(keys.white_strip_mm, table)?,
            white_patch,
            white_reflectance: keys.white_reflectance.unwrap_or(reflectance).0,
        })
    }

    /// The bed's size along an axis on which the sensor sees `pixels`; by default, all of them.
    fn extent(
        &self,
        stated: Option<Millimetres>,
        key: &str,
        origin: Millimetres,
        pixels: usize,
        table: &Node<'_>,
    ) -> Result<Millimetres> {
        let (view, pixel) = (self.dpi.length(pixels as f64).0, self.dpi.length(1.0).0);
        let sees = format!("the sensor sees 0 to {view:.2} mm at optical-dpi = {}", self.dpi.0);
        if !(0.0..=view - pixel / 2.0).contains(&origin.0) {
            return Err(table.error_at("origin-mm", format!("{} is out of view: {sees}", origin.0)));
        }
        let room = view - origin.0;
        // The message gives the view to two decimals, and that figure must be accepted.
        let slack = (pixel / 2.0).max(0.005);
        match stated {
            None => Ok(Millimetres(room)),
            Some(Millimetres(size)) if (pixel..=room + slack).contains(&size) => {
                Ok(Millimetres(size.min(room)))
            }
            Some(Millimetres(size)) => Err(table.error_at(
                key,
                format!("{size} must be from one pixel to {room:.2} mm, since {sees}"),
            )),
        }
    }

    fn length(&self, stated: Option<Millimetres>, table: &Node<'_>) -> Result<Millimetres> {
        match stated {
            Some(length) if self.dpi.pixels(length) >= 1.0 => Ok(length),
            Some(Millimetres(length)) => {
                Err(table.error_at("length-mm", format!("{length} must be at least one pixel")))
            }
            None if self.motion.has_carriage() && !self.is_simulated => Err(table.error(
                "the key \"length-mm\" is missing; a motor never moves over a guessed length",
            )),
            None => Ok(A4_LENGTH),
        }
    }

    fn white_strip(
        &self,
        stated: Option<Strip>,
        table: &Node<'_>,
    ) -> Result<Option<[Millimetres; 2]>> {
        match (stated, self.motion) {
            (None, _) => Ok(self.is_simulated.then_some(SIMULATED_STRIP)),
            (Some(Strip::None), _) => Ok(None),
            (Some(Strip::At(place)), _) => Ok(Some(place)),
            (Some(Strip::Backing), motion) if motion.has_carriage() => {
                Err(table.error_at("white-strip-mm", "a carriage needs the strip's place"))
            }
            (Some(Strip::Backing), _) => Ok(Some(Default::default())),
        }
    }

    fn lamp(
        &self,
        keys: Option<LampKeys>,
        is_second: bool,
        table: &Node<'_>,
    ) -> Result<Option<Lamp>> {
        let Some(keys) = keys.or(self.is_simulated.then(LampKeys::default)) else {
            return Ok(None);
        };
        let table = table.get("lamp").unwrap_or_else(|| table.clone());
        let is_rgb =
            keys.outputs.is_some() || self.is_simulated && !is_second && keys.output.is_none();
        let implied = if is_rgb { LampKind::Rgb } else { LampKind::White };
        let kind = keys.kind.unwrap_or(implied);
        let emitters = match (kind, keys.output, keys.outputs) {
            (LampKind::None, ..) => return Ok(None),
            (LampKind::White, _, Some(_)) => {
                return Err(table.error_at("outputs", "a white lamp has one \"output\""));
            }
            (LampKind::Rgb, Some(_), _) => {
                return Err(table.error_at("output", "an rgb lamp has three \"outputs\""));
            }
            (LampKind::Rgb, _, Some([red, green, blue]))
                if red == green || green == blue || blue == red =>
            {
                return Err(table.error_at("outputs", "each colour needs an output of its own"));
            }
            (LampKind::Rgb, None, outputs) => {
                Emitters::Coloured(outputs.unwrap_or(COLOURED_OUTPUTS))
            }
            (LampKind::White, output, None) => {
                let usual = if is_second { SECOND_LAMP_OUTPUT } else { LampOutput(0) };
                Emitters::White(output.unwrap_or(usual))
            }
        };
        Ok(Some(Lamp {
            emitters,
            // A white lamp may be a tube, whose inverter must not be chopped.
            dimmable: keys.dimmable.unwrap_or(self.is_simulated || kind == LampKind::Rgb),
            warm_up_s: keys.warm_up_s.unwrap_or(if self.is_simulated {
                SIMULATED_WARM_UP_S
            } else {
                WARM_UP_S
            }),
        }))
    }
}
