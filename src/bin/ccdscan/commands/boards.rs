//! `ccdscan boards`.

use std::path::Path;
use std::time::Duration;

use clap::Args;
use sane_ccdscan::Result;
use sane_ccdscan::internals::rig::find_profile;
use sane_ccdscan::internals::sensor::Sensor;
use sane_ccdscan::internals::serial::{BoardProfile, Framing};
use serde_json::json;

use super::inferred::print_inferred;
use crate::flags::Common;
use crate::terminal::{DOUBTFUL, HEADING, PLAIN, Table, dump, paint, say, say_json};

/// Shows the built-in profiles of serial boards, and which of their values are inferred
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan boards
  ccdscan boards rossel-f103
  ccdscan boards rossel-uart --print > mine.toml    a file to edit
  ccdscan boards mine.toml                          check that file")]
pub struct Boards {
    /// A built-in profile or a profile's file, to show in full
    profile: Option<String>,
    /// Print the built-in profile's file
    #[arg(long, requires = "profile", conflicts_with = "json")]
    print: bool,
}

impl Boards {
    pub fn run(self, common: &Common) -> Result<()> {
        let names = match &self.profile {
            Some(name) if self.print => return dump(BoardProfile::built_in_text(name)?.as_bytes()),
            Some(name) => vec![name.as_str()],
            None => BoardProfile::built_in_names(),
        };
        let boards = names.into_iter().map(|name| find_profile(name, Path::new("")));
        let boards = boards.collect::<Result<Vec<_>>>()?;
        if common.json {
            say_json(&json!({ "boards": boards.iter().map(described).collect::<Vec<_>>() }))
        } else if self.profile.is_some() {
            print_in_full(&boards[0])
        } else {
            print_overview(&boards)
        }
    }
}

fn framing(profile: &BoardProfile) -> &'static str {
    match profile.framing() {
        Framing::Request => "request",
        Framing::Sync => "sync",
        Framing::IdleGap => "idle-gap",
    }
}

fn lines_a_second(profile: &BoardProfile) -> f64 {
    1.0 / profile.line_time(profile.exposure_at_most(Duration::ZERO)).as_secs_f64()
}

fn exposures_us(profile: &BoardProfile) -> [f64; 2] {
    let (shortest, longest) = profile.exposure_range().into_inner();
    [shortest, longest].map(|time| time.as_nanos() as f64 / 1e3)
}

fn described((profile, sensor): &(BoardProfile, Sensor)) -> serde_json::Value {
    let inferred = profile.inferred.iter().map(|(key, note)| json!({ "key": key, "note": note }));
    json!({
        "name": profile.name,
        "title": profile.title,
        "source": profile.source,
        "run-on-hardware": profile.run_on_hardware,
        "sensor": sensor.name,
        "layout": sensor.layout,
        "baud": profile.baud.map(|baud| baud.0),
        "clock-hz": profile.clock.0,
        "framing": framing(profile),
        "samples": profile.line.samples,
        "bits": profile.line.bits,
        "saturation-counts": profile.saturation_counts,
        "exposure-us": exposures_us(profile),
        "lines-per-second": lines_a_second(profile),
        "inferred": inferred.collect::<Vec<_>>(),
    })
}

fn print_overview(boards: &[(BoardProfile, Sensor)]) -> Result<()> {
    let mut table =
        Table::new(["Profile", "Framing", "Lines/s", "On hardware", "Board"]).with_numbers_in(&[2]);
    for (profile, _) in boards {
        let rate = format!("{:.1}", lines_a_second(profile));
        let state = if profile.run_on_hardware { "run" } else { "not yet run" };
        table.add([&profile.name, &framing(profile), &rate, &state, &profile.title], PLAIN);
    }
    table.print()?;
    say("\n`ccdscan boards PROFILE` shows its source and what is inferred.")
}

fn print_in_full((profile, sensor): &(BoardProfile, Sensor)) -> Result<()> {
    say(paint(HEADING, format_args!("{}: {}", profile.name, profile.title)))?;
    if !profile.run_on_hardware {
        say(paint(DOUBTFUL, "It has not yet been run on hardware."))?;
    }
    say("")?;
    let ([shortest, longest], line) = (exposures_us(profile), &profile.line);
    let shielded = sensor.layout.shielded.map(|span| format!(", shielded {span}"));
    let light = if profile.inverted { "low" } else { "high" };
    let facts = [
        ("Source", profile.source.clone()),
        ("Link", profile.baud.map_or("any baud rate".into(), |baud| format!("{} baud", baud.0))),
        ("Framing", format!("{}, {:.1} lines a second", framing(profile), lines_a_second(profile))),
        (
            "Line",
            format!(
                "{} samples of {} bits in {} bytes; light is {light}",
                line.samples,
                line.bits,
                line.bytes()
            ),
        ),
        ("Sensor", sensor.title.clone()),
        ("Pixels", format!("active {}{}", sensor.layout.active, shielded.unwrap_or_default())),
        ("Saturation", format!("{} counts above black", profile.saturation_counts)),
        (
            "Exposure",
            format!("{shortest:.0} to {longest:.0} us, in ticks of {} Hz", profile.clock.0),
        ),
    ];
    let mut table = Table::new(["Property", "Value"]);
    let known = facts.iter().filter(|(_, value)| !value.is_empty());
    known.for_each(|(name, value)| table.add([name, value], PLAIN));
    table.print()?;

    let notes = profile.inferred.iter().map(|(key, note)| (key.as_str(), note.as_str()));
    print_inferred("source", &notes.collect::<Vec<_>>())
}
