//! The pictures of one scan of film, which are given one for each start.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::cancel::Ticket;
use super::film_writer::{FilmCapture, send_picture};
use super::queue::QueueWriter;
use super::shape::ScanShape;
use super::waiting::lock;
use super::worker::{Worker, panicked};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::film::{DevelopedFilm, FilmReport};
use crate::line::Dpi;
use crate::plan::{Settings, Window};
use crate::stop::Stop;

/// A frontend that cancels after each page asks for the next within this time, having saved the
/// last. After any longer, its user may have put in another strip.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// What a batch shares with its jobs on the rig's thread.
#[derive(Default)]
struct Shared {
    /// Here only between pictures. A job that fails or is cancelled drops it, and so frees the disk.
    film: Mutex<Option<DevelopedFilm>>,
    report: OnceLock<FilmReport>,
}

pub struct Batch {
    settings: Settings,
    shared: Arc<Shared>,
    pictures_started: usize,
    /// When the latest picture was read to its end, if it has been.
    read_at: Option<Instant>,
    options_were_set: bool,
}

impl Batch {
    /// Scans the film, and starts its first picture. With `find-frames` it waits for the whole
    /// scan, since only that tells the picture's shape.
    pub fn start(
        (worker, ticket): (&Worker, Ticket),
        settings: Settings,
        (window, dpi): (Window, Option<Dpi>),
        mut queue: QueueWriter,
    ) -> Result<(Self, ScanShape)> {
        let batch = Self {
            settings: settings.clone(),
            shared: Arc::default(),
            pictures_started: 1,
            read_at: None,
            options_were_set: false,
        };
        let shared = Arc::clone(&batch.shared);
        let shape = worker.ask(ticket, move |source, stop, reply| {
            let prepared = source.prepare(&settings, window, stop);
            let capture = match prepared.and_then(|prepared| FilmCapture::new(prepared, dpi)) {
                Ok(capture) => capture,
                Err(cause) => return reply.send(Err(cause)),
            };
            let mut reply = Some(reply);
            if let Some(reply) = reply.take_if(|_| !settings.find_frames) {
                reply.send(Ok(ScanShape::new(&settings, window.width, window.height)));
            }
            let film = capture.develop(source, &queue, stop);
            let report =
                film.as_ref().map(|film| shared.report.get_or_init(|| film.report().clone()));
            if let Some(reply) = reply {
                reply.send(
                    report.map(|report| shape_of(report, 0, &settings)).map_err(Error::clone),
                );
            }
            shared.send(film, 0, &mut queue, stop);
        })?;
        Ok((batch, shape))
    }

    /// Starts the next frame, or says that there is none.
    pub fn start_next(
        &mut self,
        (worker, ticket): (&Worker, Ticket),
        mut queue: QueueWriter,
    ) -> Result<ScanShape> {
        let number = self.pictures_started;
        let Some(report) = self.report().filter(|report| number < report.pictures.len()) else {
            let end = Error::new(ErrorKind::NoFrames, "every frame of the strip has been given");
            return Err(end.caused_by(Cause::EndOfBatch));
        };
        let (shape, shared) = (shape_of(report, number, &self.settings), Arc::clone(&self.shared));
        (self.pictures_started, self.read_at, self.options_were_set) = (number + 1, None, false);
        worker.ask(ticket, move |_, stop, reply| {
            reply.send(Ok(shape));
            let film = lock(&shared.film).take().ok_or_else(panicked);
            shared.send(film, number, &mut queue, stop);
        })
    }

    /// `None` until the whole film has been scanned.
    pub fn report(&self) -> Option<&FilmReport> {
        self.shared.report.get()
    }

    pub fn note_picture_read(&mut self) {
        self.read_at.get_or_insert_with(Instant::now);
    }

    pub fn note_options_set(&mut self) {
        self.options_were_set = true;
    }

    /// Whether a start asks for the next frame.
    ///
    /// Some frontends cancel after every page, and all do after their last. Those that then begin a
    /// new document set their options again, as Simple Scan does, or have waited for their user.
    pub fn goes_on(&self, settings: &Settings, was_cancelled: bool) -> bool {
        let Some(read_at) = self.read_at else { return false };
        let seems_new = self.options_were_set || read_at.elapsed() > LONGEST_PAUSE;
        settings.find_frames && *settings == self.settings && !(was_cancelled && seems_new)
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        let (given, all) = (self.pictures_started, self.report().map_or(0, |it| it.pictures.len()));
        if self.read_at.is_some() && given < all {
            log::warn!(
                "only {given} of the strip's {all} frames were asked for; to get all, scan as from a feeder, as scanimage --batch does"
            );
        }
    }
}

impl Shared {
    /// Gives a picture to its reader, and keeps the film if it has more.
    fn send(
        &self,
        film: Result<DevelopedFilm>,
        number: usize,
        queue: &mut QueueWriter,
        stop: &Stop,
    ) {
        let outcome = film.and_then(|film| {
            send_picture(&film, number, queue, stop)?;
            *lock(&self.film) = (number + 1 < film.report().pictures.len()).then_some(film);
            Ok(())
        });
        if outcome.is_err() {
            queue.discard_unread();
        }
        queue.end(outcome);
    }
}

fn shape_of(report: &FilmReport, number: usize, settings: &Settings) -> ScanShape {
    let [width, height] = report.pictures[number].pixels();
    ScanShape::new(settings, width, Some(height))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::line::Millimetres;
    use crate::plan::{Bed, Capabilities, Source};

    #[test]
    fn a_long_pause_ends_a_batch_only_after_a_cancel() {
        let side = Millimetres(35.0);
        let beds = vec![Bed {
            source: Source::Transparency,
            width: side,
            length: side,
            has_infrared: false,
        }];
        let rig = Capabilities { optical_dpi: Dpi(300.0), has_colour: true, beds, controls: None };
        let settings = Settings { find_frames: true, ..rig.default_settings() };
        let goes_on = |seconds: u64, was_cancelled: bool| {
            let batch = Batch {
                settings: settings.clone(),
                shared: Arc::default(),
                pictures_started: 1,
                read_at: Some(Instant::now() - Duration::from_secs(seconds)),
                options_were_set: false,
            };
            batch.goes_on(&settings, was_cancelled)
        };
        assert_eq!([goes_on(1, true), goes_on(31, true), goes_on(31, false)], [true, false, true]);
    }
}
