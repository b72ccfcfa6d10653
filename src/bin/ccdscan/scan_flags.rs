//! The backend's SANE options as flags, under the same names.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use sane_ccdscan::Result;
use sane_ccdscan::internals::options::{Kind, Options, Spec, Stage, Unit};

/// The options that were given, as they were typed. Without `LIVE`, those of a capture are left out.
pub struct ScanFlags<const LIVE: bool>(Vec<(&'static Spec, String)>);

impl<const LIVE: bool> ScanFlags<LIVE> {
    fn specs() -> impl Iterator<Item = &'static Spec> {
        Options::specs().filter(|spec| LIVE || spec.stage != Stage::Capture)
    }

    /// The name of the first flag given whose value is a length or a resolution.
    pub fn first_with_scale(&self) -> Option<&'static str> {
        let mut specs = self.0.iter().map(|(spec, _)| spec);
        specs.find(|spec| matches!(spec.unit, Unit::Dpi | Unit::Millimetres)).map(|spec| spec.name)
    }

    pub fn apply(&self, options: &mut Options) -> Result<()> {
        for (spec, text) in &self.0 {
            if let Some(switch) = spec.enabled_by {
                options.set_text(switch, "yes")?;
            }
            options.set_text(spec.name, text)?;
        }
        Ok(())
    }
}

fn flag(spec: &Spec) -> Arg {
    let flag = Arg::new(spec.name)
        .long(spec.name)
        .help(spec.description.trim_end_matches('.'))
        .help_heading("Scan options")
        .allow_negative_numbers(true);
    let placeholder = match (spec.kind, spec.unit) {
        (Kind::Switch { .. }, _) => {
            let switch = flag.num_args(0..=1).require_equals(true).default_missing_value("yes");
            return switch.value_name("yes|no");
        }
        (Kind::Name { .. }, _) => "NAME",
        (Kind::PerColour { .. }, _) => "R,G,B",
        (Kind::Curve { .. }, _) => "LEVELS",
        (_, Unit::Factor) => "FACTOR",
        (_, Unit::Dpi) => "DPI",
        (_, Unit::Millimetres) => "MM",
        (_, Unit::Percent) => "PERCENT",
        (_, Unit::Microseconds) => "MICROSECONDS",
        (_, Unit::None | Unit::Bits) => "N",
    };
    flag.value_name(spec.placeholder.unwrap_or(placeholder))
}

impl<const LIVE: bool> Args for ScanFlags<LIVE> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::specs().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const LIVE: bool> FromArgMatches for ScanFlags<LIVE> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given =
            |spec: &'static Spec| Some((spec, matches.get_one::<String>(spec.name)?.clone()));
        Ok(Self(Self::specs().filter_map(given).collect()))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
