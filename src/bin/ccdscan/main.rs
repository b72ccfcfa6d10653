//! `ccdscan`, the builder's tool: from a bare board to a calibrated scan.
//!
//! It uses the backend's own rigs and code, and adds only flags, questions and ways to show results.

mod cli;
mod commands;
mod flags;
mod interrupt;
mod scan_flags;
mod standard_input;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use sane_ccdscan::ErrorKind;

fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    terminal::init_logging(&cli.common);
    match cli.command.run(&cli.common) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log::error!("{error}");
            ExitCode::from(status(error.kind()))
        }
    }
}

/// See [`cli::EXIT_STATUSES`]. Clap gives 2 to a wrong command line.
fn status(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Invalid => 3,
        ErrorKind::Unsupported => 4,
        ErrorKind::AccessDenied => 5,
        ErrorKind::Busy => 6,
        ErrorKind::Jammed => 7,
        ErrorKind::Cancelled => 130,
        _ => 1,
    }
}
