//! What the `ccdscan` tool and the project's own tests need from inside, by name. It is no part of
//! any promise, and may change with any commit.

pub use crate::calibration::{ByHand, CameraSource, Taken};
pub use crate::camera::{Hardware, Motion, NOTICE};
pub use crate::drivers::fpga::{LinkOpener, open_board};
pub use crate::measure::{ColourRows, SpeedRecovery};
pub use crate::pipeline::{Corrector, Pipeline, RowEncoder};
pub use crate::rig::{driver, link_opener, open_source};
pub use crate::scanner::{Backlog, ScanShape, Scanner, TrueDpi, relay};
pub use crate::stop::Stop;

pub mod diagnosis {
    pub use crate::camera::{Check, Finding, Operator, Trace, Verdict};
    pub use crate::diagnosis::{Monitor, examine};
}

pub mod files {
    pub use crate::files::{
        AtomicFile, CaptureFiles, CaptureReader, ColourArrangement, ColourOrder, InputEncoding,
        InputRange, NumberKind, PictureShape, PictureWriter, ReadingKeys, Resolution, SampleType,
        file_error, files_of, large_file_folder, open_file, profile_matrix, read_profile_matrix,
        read_text,
    };
    pub use crate::files::{
        PictureTags, Rotation, TiffCompression, ToneCurve, UtcDate, WriteOptions,
    };
}

pub mod film {
    pub use crate::film::{DustReport, FilmReport, FrameArea, PlaneStore, remove_dust};
}

pub mod gcode {
    pub use crate::drivers::gcode::Reply;
}

pub mod layout {
    pub use crate::measure::layout::{
        Certainty, ColourLayout, DumpBytes, DumpLayout, DumpLines, Guess, LineFindings, SampleLines,
    };
}

pub mod line {
    pub use crate::line::{
        Channel, Dpi, FULL_SCALE, Layout, LayoutOverride, LineFormat, Mosaic, OrAuto, PixelSpan,
        Positive, Profile, RawLine, Reflectance, RowDelay, RowSpacing, TapDelays,
    };
}

pub mod options {
    pub use crate::plan::options::{Kind, Options, Spec, Stage, Unit};
}

pub mod plan {
    pub use crate::plan::{
        Capabilities, ColourCorrection, Depth, Encoding, LineSink, LineSource, Plan, Prepared,
        Settings, Source, Window,
    };
}

pub mod replay {
    pub use crate::replay::{
        CorrectionKeys, Findings, MeasuredDelay, MeasuredSpeed, Origin, Player, Recorder, Replay,
        is_recording,
    };
}

pub mod rig {
    pub use crate::rig::{
        BoardConfig, BoardKind, Config, FILE_NAME, Listing, Rig, check_name, check_unopened,
        file_to_extend, find_profile, find_sensor, is_sensor_path, search_path,
    };
}

pub mod sensor {
    pub use crate::sensor::{
        Bound, Chart, Compiled, Margin, Mode, PhaseCheck, PinTrace, Program, Request, Sensor,
        SlotClock, State, Step, StepFlags, Timing, Trust, Unit, compile, pins, shortest_period,
        timing,
    };
}

pub mod serial {
    pub use crate::drivers::serial::{BoardProfile, Framer, Framing};
}

pub mod simulator {
    pub use crate::simulator::{Simulation, open};
}

pub mod usb {
    pub use crate::drivers::fpga::usb::{Selector, attached, open, strip_status_bytes};
}

pub mod wire {
    pub use crate::drivers::fpga::wire::{
        Decoder, Frame, Identity, LineHeader, SYNC, Status, encode, flag, kind, outcome, register,
    };
}
