//! An open rig as its caller sees it: options, a scan to start, and rows to read.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use super::batch::Batch;
use super::cancel::{Canceller, Ticket};
use super::film_writer::check_film_options;
use super::queue::{self, QueueReader, QueueWriter, Supply};
use super::row_writer::RowWriter;
use super::shape::ScanShape;
use super::spool::Spool;
use super::worker::Worker;
use crate::error::{Error, ErrorKind, Result};
use crate::film::FilmReport;
use crate::line::Dpi;
use crate::plan::options::Options;
use crate::plan::{LineSource, Settings, Window};
use crate::rig::{Rig, open_source};

/// An open rig. Dropping it stops what it is doing, and waits until the rig is safe.
pub struct Scanner {
    options: Options,
    scan: Option<Scan>,
    /// The film that the last scan is a picture of.
    batch: Option<Batch>,
    true_dpi: TrueDpi,
    needed_calibration: bool,
    worker: Worker,
}

/// The resolution by which sizes on film are judged.
#[derive(Clone, Copy, Debug)]
pub enum TrueDpi {
    AsScanned,
    /// The source's own is made up, and this is what its file says, if anything.
    Tagged(Option<Dpi>),
}

impl TrueDpi {
    /// Programs tag a picture with 72 to 350 dpi for printing it, and film is scanned at more.
    const LEAST_BELIEVED: Dpi = Dpi(400.0);

    fn of(self, window: &Window) -> Option<Dpi> {
        match self {
            Self::AsScanned => Some(window.dpi),
            Self::Tagged(dpi) => dpi.filter(|&dpi| dpi >= Self::LEAST_BELIEVED),
        }
    }
}

struct Scan {
    ticket: Ticket,
    shape: ScanShape,
    reader: QueueReader,
    /// How it ended, once a read has said so.
    outcome: Option<Result<()>>,
}

impl Scan {
    /// Whether every row will have been read once `more` bytes are.
    fn is_read_after(&self, more: usize) -> bool {
        let rows = (self.reader.bytes_read() + more as u64) / self.shape.row_bytes() as u64;
        self.shape.height.is_some_and(|height| rows >= height as u64)
    }
}

impl Scanner {
    /// Opens a rig, with the defaults that it gives. Nothing moves or lights until a scan.
    pub fn open(rig: &Rig) -> Result<Self> {
        let opened = rig.clone();
        let mut scanner = Self::with(move || open_source(&opened))?;
        rig.apply_defaults(&mut scanner.options)?;
        Ok(scanner)
    }

    /// A scanner of any source of lines.
    pub fn new(source: Box<dyn LineSource>) -> Result<Self> {
        Self::with(move || Ok(source))
    }

    fn with(open: impl FnOnce() -> Result<Box<dyn LineSource>> + Send + 'static) -> Result<Self> {
        let (worker, capabilities) = Worker::spawn(open)?;
        Ok(Self {
            options: Options::new(capabilities),
            scan: None,
            batch: None,
            true_dpi: TrueDpi::AsScanned,
            needed_calibration: false,
            worker,
        })
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Changes apply from the next scan.
    pub fn options_mut(&mut self) -> &mut Options {
        self.batch.iter_mut().for_each(Batch::note_options_set);
        &mut self.options
    }

    pub fn set_true_dpi(&mut self, true_dpi: TrueDpi) {
        self.true_dpi = true_dpi;
    }

    /// What was found on the film of the last scan, from when its first row can be read.
    pub fn film_report(&self) -> Option<&FilmReport> {
        self.batch.as_ref()?.report()
    }

    /// What cancels this scanner's scans from another thread or a signal handler.
    pub fn canceller(&self) -> Canceller {
        self.worker.canceller().clone()
    }

    /// The picture under way, or else the one that the options would give. An area that holds no
    /// pixel gives an empty shape here, and is refused by [`Self::start`].
    pub fn shape(&self) -> ScanShape {
        if let Some(scan) = self.scan.as_ref().filter(|_| self.is_scanning()) {
            return scan.shape;
        }
        let settings = self.options.settings();
        let window = Window::new(self.options.capabilities(), &settings);
        let (width, height) = window.map_or((0, Some(0)), |window| (window.width, window.height));
        ScanShape::new(&settings, width, height)
    }

    /// Whether a scan was started, and has not been cancelled or read to its end.
    pub fn is_scanning(&self) -> bool {
        self.scan.as_ref().is_some_and(|scan| {
            scan.outcome.is_none()
                && !self.worker.canceller().has_cancelled(scan.ticket)
                && !scan.is_read_after(0)
        })
    }

    /// Starts a scan in place of any that is under way. It returns once the rig is calibrated.
    ///
    /// With `find-frames` it returns once the strip is scanned. Each later start then gives the next
    /// frame, and the one after the last fails with [`ErrorKind::NoFrames`].
    pub fn start(&mut self) -> Result<ScanShape> {
        let settings = self.options.settings();
        let canceller = self.worker.canceller();
        let was_cancelled = self.scan.as_ref().is_none_or(|it| canceller.has_cancelled(it.ticket));
        let batch = self.batch.take_if(|batch| batch.goes_on(&settings, was_cancelled));
        let ticket = self.end_last_scan();
        let (writer, reader) = queue::open(Arc::clone(self.worker.wakeup()), Spool::temporary());
        let shape = match batch {
            Some(mut batch) => {
                let shape = batch.start_next((&self.worker, ticket), writer)?;
                self.batch = Some(batch);
                shape
            }
            None => self.start_afresh(ticket, settings, writer)?,
        };
        // Waiting for the reply cleared the wake-up, which the first rows may also have set.
        reader.wake_if_ready();
        self.scan = Some(Scan { ticket, shape, reader, outcome: None });
        Ok(shape)
    }

    fn start_afresh(
        &mut self,
        ticket: Ticket,
        settings: Settings,
        writer: QueueWriter,
    ) -> Result<ScanShape> {
        let window = Window::new(self.options.capabilities(), &settings)?;
        if settings.needs_whole_picture() {
            check_film_options(self.options.capabilities(), &settings)?;
            let scale = (window, self.true_dpi.of(&window));
            let (batch, shape) = Batch::start((&self.worker, ticket), settings, scale, writer)?;
            self.batch = Some(batch);
            return Ok(shape);
        }
        let shape = ScanShape::new(&settings, window.width, window.height);
        self.worker.ask(ticket, move |source, stop, reply| {
            let rows = source
                .prepare(&settings, window, stop)
                .and_then(|prepared| RowWriter::new(&prepared, writer, stop));
            reply.send(rows.as_ref().map(|_| shape).map_err(Error::clone));
            if let Ok(rows) = rows {
                rows.capture_from(source);
            }
        })
    }

    /// Waits for more of the picture, and lends up to `most` bytes of it: none at its end.
    ///
    /// Rows come whole and together, so asking for [`ScanShape::row_bytes`] each time gives one row.
    pub fn read(&mut self, most: usize) -> Result<&[u8]> {
        while !self.poll()? {
            self.worker.wakeup().wait();
        }
        Ok(self.take(most))
    }

    /// As [`Self::read`], but gives `None` instead of waiting.
    pub fn try_read(&mut self, most: usize) -> Result<Option<&[u8]>> {
        Ok(self.poll()?.then(|| self.take(most)))
    }

    /// Whether there are bytes to take, or the picture is complete.
    fn poll(&mut self) -> Result<bool> {
        let scan = self.scan.as_mut().ok_or_else(|| Error::invalid("no scan has been started"))?;
        if scan.outcome.is_none() {
            let supply = scan.reader.poll();
            // Polling may clear the wake-up that a cancel set, so the cancel is looked for after it.
            let is_cancelled = self.worker.canceller().has_cancelled(scan.ticket);
            let is_endless = scan.shape.height.is_none();
            let outcome = match supply {
                // A cancel is how an endless scan ends, so it is read on to its last row.
                Supply::Bytes if is_endless || !is_cancelled => return Ok(true),
                Supply::Waiting if is_endless || !is_cancelled => return Ok(false),
                Supply::Ended(Ok(())) if !is_cancelled => Ok(()),
                Supply::Ended(Err(error)) if error.kind() != ErrorKind::Cancelled => Err(error),
                _ if is_endless && scan.reader.bytes_read() > 0 => Ok(()),
                _ => Err(Error::cancelled()),
            };
            scan.reader.close();
            scan.outcome = Some(outcome);
        }
        scan.outcome.clone().transpose().map(|_| true)
    }

    fn take(&mut self, most: usize) -> &[u8] {
        let Some(scan) = &mut self.scan else { return &[] };
        if let Some(batch) = &mut self.batch
            && scan.is_read_after(most.min(scan.reader.available()))
        {
            batch.note_picture_read();
        }
        let bytes = scan.reader.take(most);
        // Taking the last bytes may have cleared the wake-up of a cancel, which the next read reports.
        if scan.shape.height.is_some() && self.worker.canceller().has_cancelled(scan.ticket) {
            self.worker.wakeup().set();
        }
        bytes
    }

    /// Readable, during a scan, whenever [`Self::try_read`] has bytes or the scan's end to give.
    pub fn ready_fd(&self) -> BorrowedFd<'_> {
        self.worker.wakeup().as_fd()
    }

    /// Takes and stores fresh references for the present options.
    pub fn calibrate(&mut self) -> Result<()> {
        let settings = self.options.settings();
        let ticket = self.end_last_scan();
        self.worker
            .ask(ticket, move |source, stop, reply| reply.send(source.calibrate(&settings, stop)))
    }

    /// Forgets the stored references, except those that were taken by hand.
    pub fn clear_calibration(&mut self) -> Result<()> {
        let ticket = self.end_last_scan();
        self.worker.ask(ticket, |source, _, reply| reply.send(source.clear_calibration()))
    }

    /// Whether a scan would calibrate first. While the rig is busy, the last answer stands.
    pub fn needs_calibration(&mut self) -> bool {
        if !self.is_scanning() {
            let settings = self.options.settings();
            let ticket = self.worker.canceller().ticket();
            let answer = self.worker.ask(ticket, move |source, _, reply| {
                reply.send(Ok(source.needs_calibration(&settings)))
            });
            self.needed_calibration = answer.unwrap_or(self.needed_calibration);
            // Asking cleared the wake-up, and the last scan may still have its end to report.
            self.worker.wakeup().set();
        }
        self.needed_calibration
    }

    /// Whether a button, from 0 to 3, was pressed since this was last asked.
    pub fn take_button(&self, button: usize) -> bool {
        self.worker.take_button(button)
    }

    /// Cancels the last scan, and gives the ticket for what comes next.
    fn end_last_scan(&mut self) -> Ticket {
        self.worker.canceller().cancel();
        (self.scan, self.batch) = (None, None);
        self.worker.canceller().ticket()
    }
}
