//! A new rig's text: the keys that were given, and the likeliest others as comments.

use std::fmt::Write;

use clap::ValueEnum;
use sane_ccdscan::Result;
use sane_ccdscan::internals::files::file_error;
use sane_ccdscan::internals::rig::is_sensor_path;

use super::flags::{BoardFlag, Init};

pub const USUAL_NAME: &str = "scanner";

const COMMENT_COLUMN: usize = 31;

/// A value as TOML writes it.
struct Value(String);

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Rust spells what is not finite much as TOML does, so that it is refused by its key.
        Self(number.to_string().to_lowercase())
    }
}

impl From<[f64; 2]> for Value {
    fn from(pair: [f64; 2]) -> Self {
        let [first, second] = pair.map(|number| Self::from(number).0);
        Self(format!("[{first}, {second}]"))
    }
}

impl From<bool> for Value {
    fn from(is_on: bool) -> Self {
        Self(is_on.to_string())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        // JSON's strings are TOML's too, and stay on one line.
        Self(serde_json::Value::from(text).to_string())
    }
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn line(&mut self, code: &str, comment: &str) {
        let line = format!("{code:COMMENT_COLUMN$} # {comment}");
        let _ = writeln!(self.0, "{}", if comment.is_empty() { code } else { &line });
    }

    fn table(&mut self, header: &str, is_present: bool, comment: &str) {
        self.0.push('\n');
        self.line(&format!("{}[{header}]", if is_present { "" } else { "#" }), comment);
    }

    fn key(&mut self, key: &str, value: Option<impl Into<Value>>, example: &str, comment: &str) {
        match value {
            Some(value) => self.line(&format!("{key} = {}", value.into().0), comment),
            None => self.hint(key, example, comment),
        }
    }

    /// A key that this kind of rig has no use for is written only if it was given, to be refused.
    fn stray(&mut self, key: &str, value: Option<impl Into<Value>>) {
        if value.is_some() {
            self.key(key, value, "", "");
        }
    }

    fn hint(&mut self, key: &str, example: &str, comment: &str) {
        self.line(&format!("#{key} = {example}"), comment);
    }
}

/// A path as typed starts from here, and one in the file would start from the file's folder.
fn absolute(path: Option<&str>) -> Result<Option<Value>> {
    let Some(path) = path else { return Ok(None) };
    let absolute = std::path::absolute(path).map_err(|cause| file_error(path.as_ref(), &cause))?;
    Ok(Some(absolute.to_string_lossy().as_ref().into()))
}

pub fn rig(name: &str, flags: &Init) -> Result<String> {
    let mut text = Text::default();
    let rig = format!("rig.{name}");
    let board = flags.board().to_possible_value().expect("every board has a name");
    text.line(&format!("[{rig}]"), &format!("the device ccdscan:{name}"));
    let boards = "\"usb\", \"serial\", \"genicam\", \"simulated\" or \"replay\"";
    text.key("board", Some(board.get_name()), "", boards);
    source(&mut text, flags)?;
    text.key("optical-dpi", flags.optical_dpi, "1200", "sensor pixels in an inch of the original");
    if flags.film && flags.board() != BoardFlag::Replay {
        text.key("source", Some("Transparency Adapter"), "", "the lamp is behind the film");
    }
    text.hint("mirror", "true", "where the optics swap left and right");
    if flags.board() == BoardFlag::Replay {
        files(&mut text, flags)?;
    } else {
        text.stray("raw", flags.raw.as_deref());
        bed(&mut text, flags);
    }
    if flags.board() == BoardFlag::Serial {
        text.hint("saturation-counts", "2000", "as `ccdscan doctor` measures it");
        text.key("calibration.lines", Some(32.0), "", "the usual 192 are slow on these boards");
    }
    motion(&mut text, &rig, flags)?;
    if flags.board().is_own() || flags.lamp.is_some() {
        text.table(&format!("{rig}.lamp"), flags.lamp.is_some(), "a lamp on the board's outputs");
        text.key(
            "kind",
            flags.lamp.as_deref(),
            "\"white\"",
            "\"white\" on output 0, or \"rgb\" on 0 to 2",
        );
        text.hint("dimmable", "true", "LEDs, but not a tube");
    }
    if flags.film {
        film(&mut text, &rig, flags);
    } else if flags.board() == BoardFlag::Simulated {
        text.table(&format!("{rig}.simulation"), true, "");
        text.hint("original", "\"photo.png\"", "instead of the test chart");
        text.hint("original-dpi", "300", "");
    }
    if flags.board() == BoardFlag::Genicam {
        text.table(&format!("{rig}.features"), false, "set in the camera by name, in this order");
        text.hint("PixelFormat", "\"Mono12\"", "");
    }
    let comment = "any SANE option, for frontends that show few";
    text.table(&format!("{rig}.defaults"), flags.film, comment);
    text.hint("resolution", "300", "");
    if flags.film {
        text.hint("make-positive", "true", "for negatives");
        text.hint("find-frames", "true", "one picture for each frame");
        let has_infrared = flags.infrared_output.map(|_| true);
        text.key("remove-dust", has_infrared, "true", "needs infrared");
    }
    Ok(text.0)
}

/// The name of something built in, or else the whole path of the user's own file.
fn name_or_path(name: Option<&str>) -> Result<Option<Value>> {
    match name {
        Some(name) if !is_sensor_path(name) => Ok(Some(name.into())),
        path => absolute(path),
    }
}

/// The keys that say what gives the lines.
fn source(text: &mut Text, flags: &Init) -> Result<()> {
    use BoardFlag::{Genicam, Replay, Serial, Simulated, Usb};
    let plain = |value: &Option<String>| value.as_deref().map(Value::from);
    let mut key = |boards: &[BoardFlag], key, value: Option<Value>, example, comment| {
        if boards.contains(&flags.board()) {
            text.key(key, value, example, comment);
        } else {
            text.stray(key, value);
        }
    };
    let (sensor, profile) =
        (name_or_path(flags.sensor.as_deref())?, name_or_path(flags.profile.as_deref())?);
    key(
        &[Usb, Simulated, Replay],
        "sensor",
        sensor,
        "\"tcd2915bfg\"",
        "one of `ccdscan sensors`, or a sensor file",
    );
    key(
        &[Serial],
        "profile",
        profile,
        "\"rossel-f103\"",
        "one of `ccdscan boards`, or a profile's file",
    );
    key(
        &[Serial],
        "port",
        absolute(flags.port.as_deref())?,
        "\"/dev/ttyACM0\"",
        "names in /dev/serial/by-id stay the same",
    );
    key(&[Genicam], "address", plain(&flags.address), "\"192.168.1.20\"", "for GigE Vision");
    let serial = if flags.board() == Genicam {
        "for USB3 Vision"
    } else {
        "needed only with several boards"
    };
    key(&[Usb, Simulated, Genicam], "serial", plain(&flags.serial), "\"FT4X1ABC\"", serial);
    Ok(())
}

fn files(text: &mut Text, flags: &Init) -> Result<()> {
    text.key("raw", absolute(flags.raw.as_deref())?, "\"raw.tif\"", "a picture or a recording");
    text.key("dark", absolute(flags.dark.as_deref())?, "\"dark.tif\"", "lines taken in the dark");
    text.key("white", absolute(flags.white.as_deref())?, "\"white.tif\"", "lines of an even white");
    text.hint("row-delay", "\"auto\"", "or the lines by which green follows red");
    text.stray("length-mm", flags.length_mm);
    text.stray("width-mm", flags.width_mm);
    text.stray("origin-mm", flags.origin_mm);
    text.stray("white-strip-mm", flags.white_strip_mm);
    Ok(())
}

fn bed(text: &mut Text, flags: &Init) {
    text.key("length-mm", flags.length_mm, "297", "the bed, along the travel");
    text.key("width-mm", flags.width_mm, "210", "default: all that the sensor sees");
    text.key(
        "origin-mm",
        flags.origin_mm,
        "[0, 20]",
        "its corner, from the first active pixel and from home",
    );
    text.key(
        "white-strip-mm",
        flags.white_strip_mm,
        "[4, 12]",
        "from home; with none, use `ccdscan calibrate`",
    );
}

fn film(text: &mut Text, rig: &str, flags: &Init) {
    let output = flags.infrared_output.map(f64::from);
    if flags.board().is_own() || output.is_some() {
        text.table(&format!("{rig}.film"), output.is_some(), "");
        text.key("infrared-output", output, "3", "the output of an infrared lamp");
    }
    if flags.board() == BoardFlag::Simulated {
        text.table(&format!("{rig}.simulation.film"), true, "a strip of four negatives");
        text.key("specks-per-cm2", Some(10.0), "", "");
        text.hint("stock", "\"slide\"", "or \"black-and-white\" or \"kodachrome\"");
        text.hint(
            "frames",
            "[{ picture = \"photo.png\" }]",
            "2 wide by 3 high, in place of drawn ones",
        );
    }
}

fn motion(text: &mut Text, rig: &str, flags: &Init) -> Result<()> {
    let header = format!("{rig}.motion");
    let kinds = match flags.board() {
        BoardFlag::Serial => "\"gcode\", \"free-running\" or \"none\"",
        BoardFlag::Genicam => "\"gcode\", \"encoder\", \"free-running\" or \"none\"",
        _ => "\"stepper\", \"encoder\", \"free-running\" or \"none\"",
    };
    let is_other_makers = matches!(flags.board(), BoardFlag::Serial | BoardFlag::Genicam);
    if flags.counts_per_mm.is_some() {
        text.table(&header, true, "");
        text.key("kind", Some("encoder"), "", kinds);
        text.key("counts-per-mm", flags.counts_per_mm, "", "counting every edge of both signals");
        if !is_other_makers {
            text.hint("reverse", "true", "where the count falls as the scan advances");
        }
    } else if flags.speed_mm_s.is_some() {
        text.table(&header, true, "");
        text.key("kind", Some("free-running"), "", kinds);
        text.key("speed-mm-s", flags.speed_mm_s, "", "");
        if !is_other_makers {
            text.hint("trigger", "\"falling\"", "the edge of trigger in that starts the picture");
        }
    } else if flags.gcode_port.is_some() || is_other_makers && flags.steps_per_mm.is_none() {
        let is_present = flags.gcode_port.is_some();
        text.table(
            &header,
            is_present,
            if is_present { "" } else { "without this table, nothing moves" },
        );
        text.key("kind", is_present.then_some("gcode"), "\"gcode\"", kinds);
        text.key(
            "port",
            absolute(flags.gcode_port.as_deref())?,
            "\"/dev/ttyUSB0\"",
            "a GRBL or Marlin controller",
        );
        let axis = flags.axis.as_deref().map(str::to_uppercase);
        text.key(
            "axis",
            axis.as_deref(),
            "\"X\"",
            "home is where it stands when the rig is opened",
        );
        text.hint("home", "true", "safer where it has switches, but GRBL homes every axis");
        text.hint("reverse", "true", "where the scan must go towards lower coordinates");
    } else if flags.board() != BoardFlag::Replay || flags.steps_per_mm.is_some() {
        let is_present = flags.steps_per_mm.is_some();
        let comment =
            if flags.board() == BoardFlag::Usb { "without this table, no motor moves" } else { "" };
        text.table(&header, is_present, comment);
        text.key("kind", is_present.then_some("stepper"), "\"stepper\"", kinds);
        text.key("steps-per-mm", flags.steps_per_mm, "400", "microsteps included");
        text.key(
            "home-switch",
            flags.home_switch.as_deref(),
            "\"normally-open\"",
            "or \"normally-closed\"",
        );
        text.hint("max-speed-mm-s", "20", "");
        text.hint("reverse", "true", "where the carriage goes the wrong way");
    }
    Ok(())
}
