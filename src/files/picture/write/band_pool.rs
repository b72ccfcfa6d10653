//! Threads that encode bands, which come back in the order in which they were given.

use std::io;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use super::encoder::{Band, BandEncoder};

/// More threads than this would only wait for the rows, which one thread makes.
const MOST_WORKERS: usize = 4;
/// One to encode and one to wait, so that a worker is not idle while the file is written.
const BANDS_A_WORKER: usize = 2;

struct Worker {
    jobs: Sender<Band>,
    results: Receiver<io::Result<Band>>,
    thread: JoinHandle<()>,
}

/// The workers take the bands in turn, which is all that it takes to keep their order.
pub struct BandPool {
    workers: Vec<Worker>,
    given: usize,
    taken: usize,
}

impl BandPool {
    pub fn new(encoder: &Arc<dyn BandEncoder>, bands: usize) -> io::Result<Self> {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let count = cores.min(MOST_WORKERS).min(bands).max(1);
        let workers = (0..count).map(|_| Worker::start(Arc::clone(encoder)));
        Ok(Self { workers: workers.collect::<io::Result<_>>()?, given: 0, taken: 0 })
    }

    /// Whether a band must be taken before another is given, to keep memory bounded.
    pub fn is_full(&self) -> bool {
        self.given - self.taken >= BANDS_A_WORKER * self.workers.len()
    }

    pub fn give(&mut self, band: Band) -> io::Result<()> {
        let worker = &self.workers[self.given % self.workers.len()];
        self.given += 1;
        worker.jobs.send(band).map_err(|_| worker_died())
    }

    /// Waits for the oldest band that was given, if any is left.
    pub fn take(&mut self) -> io::Result<Option<Band>> {
        if self.taken == self.given {
            return Ok(None);
        }
        let worker = &self.workers[self.taken % self.workers.len()];
        self.taken += 1;
        worker.results.recv().map_err(|_| worker_died())?.map(Some)
    }
}

impl Drop for BandPool {
    fn drop(&mut self) {
        for Worker { jobs, results, thread } in self.workers.drain(..) {
            drop((jobs, results));
            // A panic was reported when its band was missed.
            let _ = thread.join();
        }
    }
}

impl Worker {
    fn start(encoder: Arc<dyn BandEncoder>) -> io::Result<Self> {
        let ((jobs, waiting), (done, results)) = (channel::<Band>(), channel());
        let thread = thread::Builder::new().name("encode".into()).spawn(move || {
            for mut band in waiting {
                band.encoded.clear();
                if done.send(encoder.encode(&mut band).map(|()| band)).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { jobs, results, thread })
    }
}

fn worker_died() -> io::Error {
    io::Error::other("the thread that encodes the picture failed")
}
