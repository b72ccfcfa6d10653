//! The flags of `process` that recover a capture's speed, and what it says of that speed.

use clap::Args;
use sane_ccdscan::internals::line::RowSpacing;
use sane_ccdscan::internals::replay::MeasuredSpeed;
use serde_json::json;

use crate::flags::checked;

#[derive(Args)]
#[command(next_help_heading = "Speed")]
pub struct SpeedFlags {
    /// Place each line by the colour rows, where the speed was not steady or is not known
    #[arg(long, conflicts_with = "uncorrected")]
    pub recover_speed: bool,
    /// Pixel pitches from red's row to green's, negative if blue leads [default: the sensor's]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = checked::<RowSpacing>)]
    pub row_spacing: Option<RowSpacing>,
}

pub fn speed_json(speed: MeasuredSpeed) -> serde_json::Value {
    json!({
        "lines-per-pixel": speed.lines_per_pixel,
        "range": speed.range,
        "bridged-lines": speed.bridged_lines,
    })
}
