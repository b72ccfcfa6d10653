//! What a stored calibration belongs to.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::adjust::Adjustment;
use super::format::LevelsV1;
use super::meter::Meter;
use crate::camera::{Extras, Levels, Setup};
use crate::line::Layout;
use crate::plan::Source;

/// The folder, within a rig's, of the references that its owner took.
const BY_HAND: &str = "by-hand";

/// Names one entry of a rig's store.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    /// Within the rig's folder.
    pub file: PathBuf,
    /// All that the entry depends on. It is stored with the entry, and must match.
    pub facts: Value,
    /// `None` for references that were taken by hand.
    pub max_age: Option<Duration>,
}

impl Key {
    /// For references from the white strip, which any change to the rig outdates.
    pub fn automatic(meter: &Meter<'_>) -> Self {
        let setup = &meter.setup;
        let (hardware, platen) = (setup.hardware, setup.platen);
        let lamp = (platen.lamp)
            .map(|lamp| json!({ "outputs": lamp.emitters.outputs(), "dimmable": lamp.dimmable }));
        let Layout { active, shielded, taps, inverted } = hardware.layout;
        let ends = <[usize; 2]>::from;
        let bed = setup.bed_pixels();
        let facts = json!({
            "board": meter.device.camera.fingerprint(),
            "sensor": hardware.sensor.name,
            "sensor-file": hardware.sensor.fingerprint,
            "layout": {
                "active": ends(active),
                "shielded": shielded.map(ends),
                "taps": taps,
                "inverted": inverted,
            },
            "sample-phase": hardware.sample_phase,
            "link-bytes-per-second": hardware.link_mb_s.map(|speed| (speed.0 * 1e6) as u64),
            "setup": name_of(setup),
            "lamp": lamp,
            "bed-pixels": [bed.start, bed.end],
            "white-strip-um": platen.white_strip.map(|ends| ends.map(|end| (end.0 * 1e3) as i64)),
            "white-patch": platen.white_patch.map(ends),
            "white-reflectance-ppm": (platen.white_reflectance * 1e6) as u32,
            "lines": hardware.calibration.lines,
            "max-exposure-us": meter.longest_exposure().as_micros() as u64,
        });
        Self::expiring(setup, facts)
    }

    /// For the dark at a user's own exposure and gain, on top of calibrated `levels`.
    pub fn adjusted(meter: &Meter<'_>, levels: &Levels, adjustment: &Adjustment) -> Self {
        let mut facts = Self::automatic(meter).facts;
        facts["levels"] = json!(LevelsV1::from(levels));
        facts["exposure"] = json!(adjustment.exposure);
        facts["gain-ppm"] = json!(adjustment.gain.map(|gain| (gain * 1e6) as u64));
        Self::expiring(&meter.setup, facts)
    }

    /// For the dark of a cycle that holds `extras`, at the `levels` of a scan.
    pub fn with_extras(meter: &Meter<'_>, levels: &Levels, extras: Extras) -> Self {
        let mut facts = Self::automatic(meter).facts;
        facts["levels"] = json!(LevelsV1::from(levels));
        facts["relative-exposures"] = json!(extras.relative_exposures());
        facts["infrared-exposure"] = json!(extras.infrared);
        Self::expiring(&meter.setup, facts)
    }

    fn expiring(setup: &Setup<'_>, facts: Value) -> Self {
        let digest = crc32fast::hash(facts.to_string().as_bytes());
        let max_age = Duration::from_secs_f64(3600.0 * setup.hardware.calibration.max_age_hours.0);
        Self {
            file: format!("{}-{digest:08x}.cal", name_of(setup)).into(),
            facts,
            max_age: Some(max_age),
        }
    }

    /// For references that the user took. They never expire, and [`fit`](super::fit) judges edits.
    pub fn by_hand(setup: &Setup<'_>) -> Self {
        let (sensor, name) = (&setup.hardware.sensor.name, name_of(setup));
        Self {
            file: PathBuf::from(BY_HAND).join(format!("{}-{name}.cal", file_safe(sensor))),
            facts: json!({ "sensor": sensor, "setup": name }),
            max_age: None,
        }
    }
}

fn name_of(setup: &Setup<'_>) -> String {
    let source = match setup.platen.bed.source {
        Source::Flatbed => "flatbed",
        Source::Transparency => "film",
        Source::Infrared => "infrared",
    };
    format!(
        "{source}-{}{}",
        file_safe(&setup.mode.name),
        if setup.strobed { "-strobed" } else { "" }
    )
}

/// A name from a sensor file, with every byte that a path might act on spelt out.
fn file_safe(name: &str) -> String {
    let spell = |byte: u8| match byte {
        b'a'..=b'z' | b'0'..=b'9' | b'-' => char::from(byte).to_string(),
        _ => format!("_{byte:02x}"),
    };
    name.to_lowercase().bytes().take(32).map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_leave_its_folder() {
        assert_eq!(file_safe("../Colour-600"), "_2e_2e_2fcolour-600");
    }
}
