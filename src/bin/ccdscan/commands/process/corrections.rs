//! The flags of `process` that rescue a capture, and the report of what they found.

use std::path::PathBuf;

use clap::Args;
use sane_ccdscan::internals::line::{OrAuto, TapDelays};
use sane_ccdscan::internals::replay::{CorrectionKeys, Findings};
use serde_json::{Value, json};

#[derive(Args)]
#[command(next_help_heading = "Corrections")]
pub struct CorrectionFlags {
    /// Find each pixel's gain from the picture, in place of a white reference
    #[arg(long, conflicts_with = "uncorrected")]
    destripe: bool,
    /// Take white balance and exposure from the picture's highlights
    #[arg(long, conflicts_with = "uncorrected")]
    auto_levels: bool,
    /// Each tap's own delay in lines, for staggered rows; or auto
    #[arg(
        long,
        value_name = "A,B|auto",
        allow_hyphen_values = true,
        conflicts_with = "uncorrected"
    )]
    tap_delay: Option<OrAuto<TapDelays>>,
    /// A table of counts above black and their light, for non-linear or companded counts
    #[arg(long, value_name = "FILE", conflicts_with = "uncorrected")]
    response: Option<PathBuf>,
}

impl CorrectionFlags {
    pub fn keys(&self) -> CorrectionKeys {
        CorrectionKeys {
            response: self.response.clone(),
            destripe: self.destripe,
            tap_delay: self.tap_delay.clone(),
            auto_levels: self.auto_levels,
        }
    }
}

/// Adds a key for each finding to the tool's JSON, with null where it was not measured.
pub fn with_findings(mut report: Value, findings: &Findings) -> Value {
    let Findings { tap_delay, shift_px, stripes_percent, level_gains } = findings;
    report["tap-delay"] = json!(tap_delay);
    report["shift-px"] = json!(shift_px);
    report["destripe"] = json!(stripes_percent.map(|percent| json!({ "percent": percent })));
    report["auto-levels"] = json!(level_gains.as_ref().map(|gains| json!({ "gains": gains })));
    report
}
