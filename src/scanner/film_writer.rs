//! A scan that needs the whole picture: its lines into the film's store, and its pictures into the queue.

use std::time::Duration;

use super::queue::{BLOCK_BYTES, Block, QueueWriter};
use super::relay::relay;
use super::shape::ScanShape;
use crate::error::{Error, Result};
use crate::film::{DevelopedFilm, Intake};
use crate::line::{Channel, Dpi};
use crate::pipeline::{Corrector, RowEncoder};
use crate::plan::{Capabilities, LineSource, Plan, Prepared, Settings};
use crate::stop::Stop;

/// Refuses what a rig cannot do with film, before anything moves.
pub fn check_film_options(capabilities: &Capabilities, settings: &Settings) -> Result<()> {
    if settings.endless {
        return Err(Error::invalid(
            "make-positive, find-frames and remove-dust need the whole picture, which an endless scan never has; turn endless off and give a length",
        ));
    }
    if settings.remove_dust && !capabilities.bed(settings.source).has_infrared {
        let remedy = match capabilities.controls {
            Some(_) => "choose a film source whose rig gives film.infrared-output",
            None => {
                "give a capture that holds one, name its file with infrared, or give order rgbi if it is stored as alpha"
            }
        };
        return Err(Error::invalid(format!(
            "remove-dust needs an infrared plane, and this scan has none; {remedy}"
        )));
    }
    Ok(())
}

/// A scan that is prepared, and has its room on the disk.
pub struct FilmCapture {
    plan: Plan,
    corrector: Corrector,
    intake: Intake,
    dpi: Option<Dpi>,
}

impl FilmCapture {
    /// `dpi` is the picture's true resolution, if that is known.
    pub fn new(Prepared { plan, references }: Prepared, dpi: Option<Dpi>) -> Result<Self> {
        let mut channels = Corrector::picture_channels(&plan)?.to_vec();
        let visible = channels.len();
        if plan.settings.remove_dust && !channels.contains(&Channel::Infrared) {
            channels.push(Channel::Infrared);
        }
        let mut corrected = plan.clone();
        if plan.settings.make_positive {
            // A gain on the negative would only move its base, so the positive gets it instead.
            corrected.settings.digital_gain = 1.0;
            // Bare light around a negative may saturate, with no loss to warn of.
            corrected.settings.negative = true;
        }
        let size = [plan.window.width, plan.window.height.unwrap_or_default()];
        Ok(Self {
            corrector: Corrector::of_channels(&corrected, &references, &channels)?,
            intake: Intake::new(size, &channels, visible, dpi)?,
            plan,
            dpi,
        })
    }

    /// Runs the capture that `source` has prepared, and all that needs the whole of it.
    pub fn develop(
        self,
        source: &mut dyn LineSource,
        queue: &QueueWriter,
        stop: &Stop,
    ) -> Result<DevelopedFilm> {
        let Self { plan, mut corrector, mut intake, dpi } = self;
        relay(source, queue.backlog(), stop, |line| {
            stop.check()?;
            corrector.push(line)?;
            intake.take_rows(|planes| corrector.pull(planes))
        })?;
        corrector.finish()?;
        intake.take_rows(|planes| corrector.pull(planes))?;
        corrector.warnings().iter().for_each(|warning| log::warn!("{warning}"));

        let film = DevelopedFilm::new(intake, &plan.settings, plan.matrix, dpi, stop)?;
        film.report().warnings.iter().for_each(|warning| log::warn!("{warning}"));
        if let Some(values) = film.report().values {
            log::info!("the film's values are {values}");
        }
        Ok(film)
    }
}

/// Encodes one of the film's pictures into the queue, no faster than it is read.
pub fn send_picture(
    film: &DevelopedFilm,
    number: usize,
    queue: &mut QueueWriter,
    stop: &Stop,
) -> Result<()> {
    let [width, height] = film.report().pictures[number].pixels();
    let row_bytes = ScanShape::new(film.settings(), width, Some(height)).row_bytes();
    let mut encoder = RowEncoder::new(film.settings(), film.remaining_matrix(), film.channels());
    let mut block = Block::default();
    film.read_picture(number, |planes| {
        if block.len + row_bytes > BLOCK_BYTES.max(row_bytes) {
            queue.send(&mut block, stop)?;
            queue.backlog().wait_for_room(Duration::MAX, stop);
        }
        stop.check()?;
        let row = block.len..block.len + row_bytes;
        block.len = row.end;
        encoder.write(planes, 0..width, block.buffer.part(row));
        Ok(())
    })?;
    queue.send(&mut block, stop)
}
