//! `ccdscan sensors`.

use std::path::Path;

use clap::Args;
use sane_ccdscan::Result;
use sane_ccdscan::internals::rig::find_sensor;
use sane_ccdscan::internals::sensor::{Mode, Sensor, SlotClock, Trust, shortest_period};
use serde_json::json;

use super::inferred::print_inferred;
use crate::flags::Common;
use crate::terminal::{BAD, DOUBTFUL, GOOD, HEADING, PLAIN, Table, dump, paint, say, say_json};

/// Shows the built-in sensors, their modes, and which of their values are inferred
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan sensors
  ccdscan sensors tcd2916bfg
  ccdscan sensors tcd2569bfg --print > mine.toml    a file to edit
  ccdscan sensors mine.toml                         check that file")]
pub struct Sensors {
    /// A built-in sensor or a sensor file, to show in full
    sensor: Option<String>,
    /// Print the built-in sensor's file
    #[arg(long, requires = "sensor", conflicts_with = "json")]
    print: bool,
}

impl Sensors {
    pub fn run(self, common: &Common) -> Result<()> {
        let sensors = match &self.sensor {
            Some(name) if self.print => return dump(Sensor::built_in_text(name)?.as_bytes()),
            Some(name) => vec![find_sensor(name, Path::new(""))?],
            None => {
                Sensor::built_in_names().into_iter().map(Sensor::built_in).collect::<Result<_>>()?
            }
        };
        sensors.iter().filter_map(Sensor::unstated_phases).for_each(|it| log::warn!("{it}"));
        if common.json {
            say_json(
                &json!({ "sensors": sensors.iter().map(described).collect::<Result<Vec<_>>>()? }),
            )
        } else if self.sensor.is_some() {
            print_in_full(&sensors[0])
        } else {
            print_overview(&sensors)
        }
    }
}

fn state(mode: &Mode) -> &'static str {
    match mode.trust {
        Trust::Sound => "sound",
        Trust::Unverified => "unverified",
        Trust::Placeholder(_) => "placeholder",
    }
}

fn period_us(sensor: &Sensor, mode: &Mode) -> Result<f64> {
    Ok(shortest_period(sensor, mode, SlotClock::REFERENCE)?.as_nanos() as f64 / 1e3)
}

fn size(sensor: &Sensor) -> String {
    let pixels = sensor.layout.active.count();
    let lines = sensor.frame.as_ref().map_or(sensor.rows.len(), |frame| frame.active.len());
    format!("{pixels} x {lines}")
}

fn described(sensor: &Sensor) -> Result<serde_json::Value> {
    let mode = |mode: &Mode| {
        Ok(json!({
            "name": mode.name,
            "binning": mode.binning,
            "colour": sensor.has_colour_in(mode),
            "automatic": mode.automatic,
            "shortest-period-us": period_us(sensor, mode)?,
            "state": state(mode),
        }))
    };
    let rows = sensor.rows.iter().map(
        |row| json!({ "name": row.name, "channel": row.channel, "delay-lines": row.delay_lines, "stagger-lines": row.stagger_lines }),
    );
    Ok(json!({
        "name": sensor.name,
        "title": sensor.title,
        "nominal-dpi": sensor.nominal_dpi,
        "pixels": sensor.layout.active.count(),
        "frame-lines": sensor.frame.as_ref().map(|frame| frame.active.len()),
        "layout": sensor.layout,
        "rows": rows.collect::<Vec<_>>(),
        "modes": sensor.modes.iter().map(mode).collect::<Result<Vec<_>>>()?,
        "inferred": sensor.inferred,
    }))
}

fn print_overview(sensors: &[Sensor]) -> Result<()> {
    let mut table = Table::new(["Sensor", "Part", "Pixels", "dpi", "Inferred values", "Modes"])
        .with_numbers_in(&[2, 3, 4]);
    for sensor in sensors {
        let states = ["sound", "unverified", "placeholder"].into_iter().filter_map(|wanted| {
            let count = sensor.modes.iter().filter(|mode| state(mode) == wanted).count();
            (count > 0).then(|| format!("{count} {wanted}"))
        });
        let modes = states.collect::<Vec<_>>().join(", ");
        let Sensor { name, title, nominal_dpi, inferred, .. } = sensor;
        table.add([name, title, &size(sensor), &nominal_dpi.0, &inferred.len(), &modes], PLAIN);
    }
    table.print()?;
    say("\n`ccdscan sensors SENSOR` shows the modes and what is inferred.")
}

fn print_in_full(sensor: &Sensor) -> Result<()> {
    say(paint(HEADING, format_args!("{}: {}", sensor.name, sensor.title)))?;
    let shielded = sensor.layout.shielded.map(|span| format!(", shielded {span}"));
    say(format_args!(
        "{} pixels at {} dpi; active {}{}\n",
        size(sensor),
        sensor.nominal_dpi.0,
        sensor.layout.active,
        shielded.unwrap_or_default()
    ))?;

    let mut table =
        Table::new(["Mode", "Picture", "Binning", "Period", "State"]).with_numbers_in(&[2, 3]);
    for mode in &sensor.modes {
        let (meaning, style) = match (&mode.trust, mode.automatic) {
            (Trust::Sound, true) => (String::new(), GOOD),
            (Trust::Sound, false) => (": used only by name".to_owned(), GOOD),
            (Trust::Unverified, _) => (": a USB rig uses it only by name".to_owned(), DOUBTFUL),
            (Trust::Placeholder(remedy), _) => (format!(": {remedy}"), BAD),
        };
        let picture = if sensor.has_colour_in(mode) { "colour" } else { "grey" };
        let period = format!("{:.0} us", period_us(sensor, mode)?);
        let state = state(mode).to_owned() + &meaning;
        table.add([&mode.name, &picture, &mode.binning, &period, &state], style);
    }
    table.print()?;

    let notes = sensor.inferred.iter().map(|it| (it.key.as_str(), it.note.as_str()));
    print_inferred("datasheet", &notes.collect::<Vec<_>>())
}
