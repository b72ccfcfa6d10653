//! References as a plot and a few figures.

use sane_ccdscan::Result;
use sane_ccdscan::internals::Taken;
use sane_ccdscan::internals::line::{Channel, LineFormat, Profile};
use serde::Serialize;

use crate::terminal::plot::Plot;
use crate::terminal::{self, HEADING, PLAIN, Table, paint, say};

const PLOT_ROWS: usize = 13;

#[derive(Serialize)]
pub struct Summary {
    /// The sensor's mode, for references that were taken by hand.
    mode: Option<String>,
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    channel: Channel,
    dark: Option<Curve>,
    white: Option<Curve>,
}

/// One colour's counts along the line.
#[derive(Serialize)]
struct Curve {
    least: f32,
    mean: f32,
    most: f32,
    #[serde(skip)]
    counts: Vec<f32>,
}

impl Curve {
    /// Of a frame, it takes the middle line.
    fn new(profile: &Profile, format: &LineFormat, channel: Channel) -> Self {
        let mut pixels: Vec<(usize, f32)> = Vec::new();
        for (own, _) in
            profile.planes.iter().zip(&format.planes).filter(|(_, it)| it.channel == channel)
        {
            let line = &own.levels[format.frame_lines.unwrap_or(0) / 2 * own.pixels.count..];
            pixels.extend(own.pixels.indices().zip(line.iter().map(|level| own.black + level)));
        }
        pixels.sort_by_key(|&(pixel, _)| pixel);
        let counts: Vec<f32> = pixels.into_iter().map(|(_, count)| count).collect();
        Self {
            least: counts.iter().copied().fold(f32::INFINITY, f32::min).round(),
            mean: (counts.iter().sum::<f32>() / counts.len() as f32).round(),
            most: counts.iter().copied().fold(f32::NEG_INFINITY, f32::max).round(),
            counts,
        }
    }
}

impl Summary {
    pub fn new(
        mode: Option<String>,
        format: &LineFormat,
        dark: Option<&Profile>,
        white: Option<&Profile>,
    ) -> Self {
        let channels = Channel::COLOURS.into_iter().chain([Channel::Grey, Channel::Infrared]);
        let present =
            channels.filter(|&channel| format.planes.iter().any(|it| it.channel == channel));
        let row = |channel| {
            let curve = |profile| Curve::new(profile, format, channel);
            Row { channel, dark: dark.map(curve), white: white.map(curve) }
        };
        Self { mode, rows: present.map(row).collect() }
    }

    pub fn by_hand(taken: &Taken) -> Self {
        let Taken { mode, format, calibration, .. } = taken;
        Self::new(Some(mode.clone()), format, calibration.dark.as_ref(), calibration.white.as_ref())
    }

    fn curves(&self) -> impl Iterator<Item = (&'static str, Channel, &Curve)> {
        let whites =
            self.rows.iter().filter_map(|row| Some(("white", row.channel, row.white.as_ref()?)));
        whites.chain(
            self.rows.iter().filter_map(|row| Some(("dark", row.channel, row.dark.as_ref()?))),
        )
    }

    pub fn print(&self) -> Result<()> {
        let pixels = self.curves().map(|(.., curve)| curve.counts.len()).max().unwrap_or(1);
        let mut plot = Plot::new(terminal::columns(), PLOT_ROWS, 0..pixels);
        let mut table =
            Table::new(["Reference", "Row", "Least", "Mean", "Most"]).with_numbers_in(&[2, 3, 4]);
        for (name, channel, Curve { least, mean, most, counts }) in self.curves() {
            plot.draw(channel, counts);
            table.add([&name, &channel.name(), least, mean, most], PLAIN);
        }
        let mode = self.mode.as_ref().map(|mode| format!(", in mode {mode}")).unwrap_or_default();
        say(paint(HEADING, format_args!("White and dark along the line{mode}")))?;
        plot.lines().iter().try_for_each(say)?;
        say(plot.pixel_numbers(1) + "\n")?;
        table.print()?;
        if self.mode.is_none() && self.rows.iter().all(|row| row.dark.is_none()) {
            say("\nThere is no dark reference, so deep shadows may show faint stripes.")?;
        }
        Ok(())
    }
}
