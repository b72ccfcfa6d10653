//! Setting a camera up: the rig's features, and those that a scanner needs.

use super::aravis::Kind;
use super::config::{CameraConfig, Feature};
use super::remote_device::RemoteDevice;
use crate::error::{Error, ErrorKind, Result};

const LINE_TRIGGER: &str = "LineStart";

/// Lines must come without end, alone, and at levels that only the driver changes.
const REQUIRED: [(&str, &str); 8] = [
    ("AcquisitionMode", "Continuous"),
    ("AcquisitionLineRateEnable", "true"),
    ("BalanceWhiteAuto", "Off"),
    ("BlackLevelAuto", "Off"),
    ("ChunkModeActive", "false"),
    ("ExposureAuto", "Off"),
    ("ExposureMode", "Timed"),
    ("GainAuto", "Off"),
];

/// The beginnings of the names of features that decide when and how lines come, but not their counts.
const HARMLESS: [&str; 11] = [
    "Acquisition",
    "DeviceLink",
    "Encoder",
    "FrequencyConverter",
    "Gev",
    "Height",
    "LineDebouncer",
    "LineTermination",
    "RotaryEncoder",
    "ShaftEncoder",
    "Trigger",
];

/// Features that change the counts, and that a camera keeps from whichever program set them last.
const WATCHED: [&str; 14] = [
    "BinningHorizontal",
    "BlackLevel",
    "BlackLevelRaw",
    "DigitalShift",
    "Gain",
    "GainAbs",
    "GainRaw",
    "Gamma",
    "GammaEnable",
    "LUTEnable",
    "OffsetX",
    "PixelFormat",
    "ReverseX",
    "Width",
];

/// Refuses features that the driver would have to undo.
pub fn check(config: &CameraConfig) -> Result<()> {
    let mut trigger = None;
    for feature in &config.features {
        let (name, value) = (feature.name.as_str(), feature.value.as_str());
        if let Some((_, needed)) = REQUIRED.iter().find(|it| it.0 == name && it.1 != value) {
            return Err(feature.error(format!("a scan needs this to be {needed}; remove it")));
        }
        match (name, value) {
            ("TriggerSelector", _) => trigger = Some(value),
            ("TriggerMode", "On") if !config.has_encoder || trigger != Some(LINE_TRIGGER) => {
                return Err(feature.error(format!(
                    "the only trigger that a scan can use is TriggerSelector = \"{LINE_TRIGGER}\", \
                     with motion.kind = \"encoder\""
                )));
            }
            ("TriggerMode", "Off") if config.has_encoder && trigger == Some(LINE_TRIGGER) => {
                return Err(
                    feature.error("motion.kind = \"encoder\" needs this trigger; remove it")
                );
            }
            _ => {}
        }
    }
    Ok(())
}

/// Sets the features that a scanner needs, where the camera has them, and turns every trigger off.
pub fn set_required(remote: &RemoteDevice) -> Result<()> {
    for (name, value) in REQUIRED {
        require(remote, name, value)?;
    }
    if let Some(selector) = remote.any_of(&["TriggerSelector"])? {
        let selected = selector.text()?;
        for trigger in selector.choices()? {
            selector.set(&trigger)?;
            require(remote, "TriggerMode", "Off")?;
        }
        selector.set(&selected)?;
    }
    Ok(())
}

/// A feature that has the value already is not written, since it may be read-only.
fn require(remote: &RemoteDevice, name: &str, value: &str) -> Result<()> {
    match remote.any_of(&[name])? {
        Some(node) if remote.tolerate(node.text())?.as_deref() != Some(value) => {
            node.set(value).map_err(|cause| cause.within(format!("setting {name} to {value}")))
        }
        _ => Ok(()),
    }
}

/// Sets the rig's features in their order.
pub fn set_stated(remote: &RemoteDevice, features: &[Feature]) -> Result<()> {
    remote.device.set_strict(true);
    let outcome = features
        .iter()
        .try_for_each(|feature| set(remote, feature).map_err(|cause| cause.within(&feature.place)));
    remote.device.set_strict(false);
    outcome
}

fn set(remote: &RemoteDevice, Feature { name, value, .. }: &Feature) -> Result<()> {
    let node = remote.device.feature(name)?.ok_or_else(|| {
        Error::invalid("the camera has no such feature; spell it as its manual does, capitals too")
    })?;
    if !node.is_available()? {
        return Err(Error::invalid(
            "the camera does not offer this with its other settings; set those first",
        ));
    }
    let choices = node.choices()?;
    let outcome = match node.kind {
        Kind::Command if value == "true" => node.execute(),
        Kind::Command => return Err(Error::invalid("this is a command; `true` runs it")),
        Kind::Enumeration if !choices.contains(value) => {
            let choices = choices.join(", ");
            return Err(Error::invalid(format!("the camera has no \"{value}\", only {choices}")));
        }
        _ => node.set(value),
    };
    outcome.map_err(|cause| match cause.kind() {
        ErrorKind::Invalid => cause.within(format!("the camera refuses {value}")),
        _ => cause,
    })
}

/// Makes each line wait for its trigger, or lets the camera's own clock start them.
pub fn set_line_trigger(remote: &RemoteDevice, is_on: bool) -> Result<()> {
    let selector = remote.needed(&["TriggerSelector"])?;
    if !selector.choices()?.iter().any(|trigger| trigger == LINE_TRIGGER) {
        return Err(Error::unsupported(format!(
            "{} has no {LINE_TRIGGER} trigger, which motion.kind = \"encoder\" needs",
            remote.address
        )));
    }
    selector.set(LINE_TRIGGER)?;
    remote.needed(&["TriggerMode"])?.set(if is_on { "On" } else { "Off" })
}

/// The settings that shape the counts, each by the name that a message would call it.
pub fn facts(remote: &RemoteDevice, features: &[Feature]) -> Result<Vec<(String, String)>> {
    let matters = |feature: &&Feature| !HARMLESS.iter().any(|it| feature.name.starts_with(it));
    let (mut facts, mut all) = (Vec::new(), Vec::new());
    for Feature { name, value, .. } in features.iter().filter(matters) {
        facts.push((format!("features.{name}"), value.clone()));
        all.push(format!("{name}={value}"));
    }
    // Only facts that exist both then and now are compared, so adding or removing a feature would
    // go unnoticed without this one.
    facts.push(("the list of features".into(), all.join(" ")));
    for name in WATCHED {
        if let Some(node) = remote.any_of(&[name])?
            && let Some(value) = remote.tolerate(node.text())?
        {
            facts.push((format!("the camera's {name}"), value));
        }
    }
    Ok(facts)
}
