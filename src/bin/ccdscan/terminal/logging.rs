//! The library's and the tool's messages, on standard error.

use log::{Level, LevelFilter};
use sane_ccdscan::internals::NOTICE;

use super::output::tell;
use super::style::{BAD, DOUBTFUL, PLAIN, paint};
use crate::flags::Common;
use crate::standard_input::without_copy_name;

pub fn init_logging(common: &Common) {
    let asked =
        std::env::var("SANE_DEBUG_CCDSCAN").ok().and_then(|level| level.trim().parse().ok());
    // The tool never fails in silence, so errors always show.
    let level = asked.unwrap_or(LevelFilter::Warn as usize).max(1) + usize::from(common.verbose);
    env_logger::Builder::new()
        .filter_level(LevelFilter::iter().nth(level).unwrap_or(LevelFilter::Trace))
        .format(|_, record| {
            let label = match record.level() {
                Level::Error => paint(BAD, "error: "),
                Level::Warn if record.target() != NOTICE => paint(DOUBTFUL, "warning: "),
                _ => String::new(),
            };
            let message = without_copy_name(record.args().to_string());
            tell(format_args!("ccdscan: {label}{}", paint(PLAIN, message)));
            Ok(())
        })
        .init();
}
