//! The command line as a whole: its commands, and the help that belongs to none of them.

use clap::{CommandFactory, Parser, Subcommand};
use sane_ccdscan::Result;

use crate::commands::{
    boards, calibrate, doctor, generate, init, inspect, list, live, process, record, sensors,
    timing,
};
use crate::flags::Common;

const EXAMPLES: &str = "\
Examples:
  ccdscan init bench --sensor tcd2915bfg    describe a new rig
  ccdscan doctor bench                      find what is wrong with it
  ccdscan live bench                        focus it
  ccdscan inspect dump.bin                  find out what a capture is
  ccdscan process raw.tif --row-delay auto -o picture.png";

pub const EXIT_STATUSES: &str = "\
Exit status:
  0    done
  1    the link, the light or a disk failed, or a check did
  2    the command line is wrong
  3    a file or a setting is wrong
  4    the rig cannot do that
  5    permission denied
  6    another program has the board
  7    the carriage is jammed
  130  interrupted";

const ENVIRONMENT: &str = "\
Environment:
  SANE_CONFIG_DIR      where ccdscan.conf is looked for
  SANE_DEBUG_CCDSCAN   0 to 5: how much is logged
  XDG_STATE_HOME       calibration is stored in ccdscan/ there
  NO_COLOR             no colours";

/// Sets up, checks and records scanners that are built around a bare CCD
#[derive(Parser)]
#[command(name = "ccdscan", version)]
#[command(after_help = EXAMPLES, after_long_help = [EXAMPLES, EXIT_STATUSES, ENVIRONMENT].join("\n\n"))]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    List(list::List),
    Sensors(sensors::Sensors),
    Boards(boards::Boards),
    Init(Box<init::Init>),
    Timing(timing::Timing),
    Doctor(doctor::Doctor),
    Live(live::Live),
    Calibrate(calibrate::Calibrate),
    Record(record::Record),
    Inspect(inspect::Inspect),
    Process(Box<process::Process>),
    #[command(hide = true)]
    Generate(generate::Generate),
}

impl Command {
    pub fn run(self, common: &Common) -> Result<()> {
        match self {
            Self::List(command) => command.run(common),
            Self::Sensors(command) => command.run(common),
            Self::Boards(command) => command.run(common),
            Self::Init(command) => command.run(common),
            Self::Timing(command) => command.run(common),
            Self::Doctor(command) => command.run(common),
            Self::Live(command) => command.run(common),
            Self::Calibrate(command) => command.run(common),
            Self::Record(command) => command.run(common),
            Self::Inspect(command) => command.run(common),
            Self::Process(command) => command.run(common),
            Self::Generate(command) => command.run(Cli::command()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent_and_each_command_has_examples() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
            let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(examples.contains(&format!("ccdscan {}", command.get_name())));
        }
    }
}
