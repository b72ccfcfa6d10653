//! One open rig: its options, and the threads that run its scans.
//!
//! A line passes three threads. The rig's `worker` only drains the source into the `relay`. A second
//! thread, which lasts for one capture, runs the `row_writer`: the pipeline, and the `queue` with its
//! `spool`. The caller's own thread reads the queue. The `backlog` counts all that lies between the
//! first and the last. `docs/architecture.md` draws a scan's states.
//!
//! A scan of film that needs the whole picture runs the `film_writer` instead, and a `batch` then
//! gives its pictures.

mod backlog;
mod batch;
mod cancel;
mod film_writer;
mod queue;
mod relay;
mod row_writer;
#[allow(clippy::module_inception)]
mod scanner;
mod shape;
mod spool;
#[cfg(test)]
mod tests;
mod waiting;
mod wakeup;
mod worker;

pub use backlog::Backlog;
pub use cancel::Canceller;
pub use relay::relay;
pub use scanner::{Scanner, TrueDpi};
pub use shape::ScanShape;
