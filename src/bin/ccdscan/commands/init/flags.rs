//! What `ccdscan init` is told, by flags or in answer to its questions.

use clap::{Args, ValueEnum};

use crate::flags::numbers;

/// Adds a commented rig to ccdscan.conf, and never overwrites one
///
/// With no --sensor, --profile, --address or --raw, it asks. Keys that are not given are written as comments, to be
/// filled in later.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan init
  ccdscan init bench --sensor tcd2915bfg --optical-dpi 1200
  ccdscan init flatbed --sensor tcd2915bfg --length-mm 297 --steps-per-mm 400 --lamp white
  ccdscan init film --sensor tcd2915bfg --length-mm 230 --steps-per-mm 800 --lamp white --film --infrared-output 3
  ccdscan init printer --profile rossel-f103 --port /dev/ttyACM0 --gcode-port /dev/ttyUSB0 --axis Y --length-mm 100
  ccdscan init belt --address 192.168.1.20 --optical-dpi 300 --speed-mm-s 50
  ccdscan init trial --board simulated --sensor tcd2916bfg
  ccdscan init capture --raw raw.tif --optical-dpi 1200 --print")]
pub struct Init {
    /// The rig's name, of a-z, 0-9, _ and - [default: scanner]
    pub(super) name: Option<String>,
    /// Print the rig, and leave the file alone
    #[arg(long, conflicts_with = "json")]
    pub(super) print: bool,
    /// What gives the lines [default: usb; serial with --profile, genicam with --address, replay with --raw]
    #[arg(long, ignore_case = true)]
    pub(super) board: Option<BoardFlag>,
    /// The serial number of a USB3 Vision camera, or of one among several boards
    #[arg(long)]
    pub(super) serial: Option<String>,
    /// A serial board's firmware: one of `ccdscan boards`, or a profile's file
    #[arg(long)]
    pub(super) profile: Option<String>,
    /// A serial board's port, best by its name in /dev/serial/by-id
    #[arg(long, value_name = "PATH")]
    pub(super) port: Option<String>,
    /// A GigE Vision camera's numeric address
    #[arg(long, value_name = "IP")]
    pub(super) address: Option<String>,
    /// One of `ccdscan sensors`, or a sensor file
    #[arg(long)]
    pub(super) sensor: Option<String>,
    /// Sensor pixels in an inch of the original [default: the sensor's nominal]
    #[arg(long, value_name = "DPI")]
    pub(super) optical_dpi: Option<f64>,
    /// The bed's length, along the travel
    #[arg(long, value_name = "MM")]
    pub(super) length_mm: Option<f64>,
    /// The bed's width [default: all that the sensor sees]
    #[arg(long, value_name = "MM")]
    pub(super) width_mm: Option<f64>,
    /// The bed's corner, from the first active pixel and from home
    #[arg(long, value_name = "X,Y", value_parser = numbers::<f64, 2>)]
    pub(super) origin_mm: Option<[f64; 2]>,
    /// Where the white strip starts and ends, from home
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = numbers::<f64, 2>)]
    pub(super) white_strip_mm: Option<[f64; 2]>,
    /// A stepper moves the carriage, by this many steps a millimetre
    #[arg(long, value_name = "STEPS", group = "motion")]
    pub(super) steps_per_mm: Option<f64>,
    /// The switch at the stepper's home
    #[arg(long, value_name = "KIND", requires = "steps_per_mm", value_parser = ["normally-open", "normally-closed"])]
    pub(super) home_switch: Option<String>,
    /// A GRBL or Marlin machine on this port moves the carriage
    #[arg(long, value_name = "PATH", group = "motion", requires = "axis")]
    pub(super) gcode_port: Option<String>,
    /// The axis of that machine
    #[arg(long, requires = "gcode_port", ignore_case = true, value_parser = ["X", "Y", "Z"])]
    pub(super) axis: Option<String>,
    /// An encoder follows the original, by this many counts a millimetre
    #[arg(long, value_name = "COUNTS", group = "motion")]
    pub(super) counts_per_mm: Option<f64>,
    /// The original passes at this steady speed
    #[arg(long, value_name = "SPEED", group = "motion")]
    pub(super) speed_mm_s: Option<f64>,
    /// The lamp on the board's outputs
    #[arg(long, value_name = "KIND", value_parser = ["white", "rgb", "none"])]
    pub(super) lamp: Option<String>,
    /// The rig scans film, with its lamp behind the bed
    #[arg(long)]
    pub(super) film: bool,
    /// The board's output, from 0 to 3, for an infrared lamp that finds dust on film
    #[arg(long, value_name = "OUTPUT", requires = "film")]
    pub(super) infrared_output: Option<u8>,
    /// A replay rig's raw picture or recording
    #[arg(long, value_name = "FILE")]
    pub(super) raw: Option<String>,
    /// A replay rig's dark reference
    #[arg(long, value_name = "FILE", requires = "raw")]
    pub(super) dark: Option<String>,
    /// A replay rig's white reference
    #[arg(long, value_name = "FILE", requires = "raw")]
    pub(super) white: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum BoardFlag {
    Usb,
    Serial,
    Genicam,
    Simulated,
    Replay,
}

impl BoardFlag {
    /// Whether it is ccdscan's own board, which alone drives a stepper and lamps.
    pub fn is_own(self) -> bool {
        matches!(self, Self::Usb | Self::Simulated)
    }
}

impl Init {
    pub(super) fn board(&self) -> BoardFlag {
        self.board.unwrap_or(match self {
            Self { raw: Some(_), .. } => BoardFlag::Replay,
            Self { profile: Some(_), .. } | Self { port: Some(_), .. } => BoardFlag::Serial,
            Self { address: Some(_), .. } => BoardFlag::Genicam,
            _ => BoardFlag::Usb,
        })
    }

    /// Whether the flags say what gives the lines.
    pub(super) fn names_a_source(&self) -> bool {
        let is_usb3_camera = self.board() == BoardFlag::Genicam && self.serial.is_some();
        is_usb3_camera
            || [&self.sensor, &self.profile, &self.address, &self.raw]
                .iter()
                .any(|flag| flag.is_some())
    }
}
