//! A capture on a thread that only drains its source, so that a slow disk or stage never starves it.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{mem, panic, thread};

use super::backlog::{Backlog, MIB};
use super::waiting::{lock, wait_while};
use crate::error::{Error, Result};
use crate::line::{RawLine, Travel};
use crate::plan::{LineSink, LineSource};
use crate::stop::Stop;

/// A source that cannot pause fails beyond this, which is two seconds of the fastest link.
const MOST_BYTES: usize = 64 * MIB;
/// A source that can wait gets no further ahead, and no more is kept in spare buffers.
const LEAD_BYTES: usize = MIB;
/// The consumer is woken for no less than this, since a wake-up costs as much as a line does.
const BATCH_BYTES: usize = MIB / 2;
/// It looks for the few lines of a slow source by itself, this often.
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

/// Runs the capture that `source` has prepared on this thread, and gives its lines to `consume` on
/// another. However the capture ends, all its lines are consumed, unless `consume` itself fails.
///
/// The lines that wait count towards `backlog`, to which `consume` may add what it makes of them.
pub fn relay(
    source: &mut dyn LineSource,
    backlog: &Backlog,
    stop: &Stop,
    consume: impl FnMut(&RawLine) -> Result<()> + Send,
) -> Result<()> {
    // A file cannot be starved, so with one core a second thread would only cost time.
    let is_stored = source.capabilities().controls.is_none();
    if is_stored && thread::available_parallelism().is_ok_and(|cores| cores.get() == 1) {
        return source.capture(&mut SameThread { backlog, stop, consume }, stop);
    }
    let lines = Lines::default();
    thread::scope(|scope| {
        let receiver = Receiver { lines: &lines, backlog };
        let consumer = thread::Builder::new()
            .name("ccdscan-lines".to_owned())
            .spawn_scoped(scope, move || receiver.for_each(consume))
            .map_err(|cause| Error::io(format!("cannot start the scan's thread: {cause}")))?;
        let mut sender = Sender { lines: &lines, backlog, stop, travel: Travel::default() };
        let captured = source.capture(&mut sender, stop);
        drop(sender);
        // The consumer's failure is the earlier one, and is also why the capture then ended.
        consumer.join().unwrap_or_else(|panic| panic::resume_unwind(panic)).and(captured)
    })
}

/// The lines between the two threads.
#[derive(Default)]
struct Lines {
    state: Mutex<State>,
    filled: Condvar,
    drained: Condvar,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<RawLine>,
    bytes: usize,
    spare: Vec<Vec<u16>>,
    /// Waking takes a system call, so each thread says when it needs one.
    receiver_sleeps: bool,
    sender_sleeps: bool,
    /// Whether either thread has finished.
    is_closed: bool,
}

/// Even a line of a few samples takes some memory.
fn bytes(line: &RawLine) -> usize {
    size_of_val(line.samples.as_slice()).max(size_of::<RawLine>())
}

struct Sender<'a> {
    lines: &'a Lines,
    backlog: &'a Backlog,
    stop: &'a Stop,
    /// The latest line's, which all the lines of its cycle share.
    travel: Travel,
}

impl Sender<'_> {
    fn spare_buffer(&self) -> Vec<u16> {
        lock(&self.lines.state).spare.pop().unwrap_or_default()
    }

    fn send(&mut self, line: RawLine) -> Result<()> {
        let starts_cycle = mem::replace(&mut self.travel, line.travel) != line.travel;
        let mut state = lock(&self.lines.state);
        if state.is_closed {
            return Err(Error::cancelled());
        }
        // A cycle's lines all come at once, and one frame of a large sensor may pass the limit.
        if starts_cycle && state.bytes + bytes(&line) > MOST_BYTES {
            return Err(Error::io(format!(
                "the disk or the processor has fallen {} MiB behind a rig that cannot pause; \
                 use a faster disk or a lower resolution",
                MOST_BYTES / MIB
            )));
        }
        self.backlog.add(bytes(&line));
        state.bytes += bytes(&line);
        state.waiting.push_back(line);
        let wakes = state.bytes >= BATCH_BYTES && mem::take(&mut state.receiver_sleeps);
        // A thread that woke while the lock was held would only sleep again.
        drop(state);
        if wakes {
            self.lines.filled.notify_one();
        }
        Ok(())
    }
}

impl LineSink for Sender<'_> {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        let mut samples = self.spare_buffer();
        samples.clone_from(&line.samples);
        self.send(RawLine { samples, ..*line })
    }

    fn push_and_swap(&mut self, line: &mut RawLine) -> Result<()> {
        let samples = mem::replace(&mut line.samples, self.spare_buffer());
        self.send(RawLine { samples, ..*line })
    }

    fn wait_for_room(&mut self, patience: Duration) -> bool {
        let started = Instant::now();
        let has_room = self.backlog.wait_for_room(patience, self.stop);
        if !has_room || patience.is_zero() {
            return has_room;
        }
        // A short lead keeps the buffers few, and in the processor's cache.
        let mut state = lock(&self.lines.state);
        state.sender_sleeps |= state.bytes >= LEAD_BYTES;
        let limits = (patience.saturating_sub(started.elapsed()), self.stop);
        !wait_while(&self.lines.drained, state, limits, |state| state.sender_sleeps).sender_sleeps
    }
}

impl Drop for Sender<'_> {
    fn drop(&mut self) {
        lock(&self.lines.state).is_closed = true;
        self.lines.filled.notify_one();
    }
}

struct Receiver<'a> {
    lines: &'a Lines,
    backlog: &'a Backlog,
}

impl Receiver<'_> {
    fn for_each(self, mut consume: impl FnMut(&RawLine) -> Result<()>) -> Result<()> {
        while let Some(line) = self.next() {
            consume(&line)?;
            let mut state = lock(&self.lines.state);
            // The buffers that a stall added are freed, so that memory falls again after it.
            if state.spare.len() * bytes(&line) <= LEAD_BYTES {
                state.spare.push(line.samples);
            }
        }
        Ok(())
    }

    /// Waits for the next line, and gives `None` after the last.
    fn next(&self) -> Option<RawLine> {
        let mut state = lock(&self.lines.state);
        while state.waiting.is_empty() && !state.is_closed {
            state.receiver_sleeps = true;
            let waited = self.lines.filled.wait_timeout(state, LONGEST_SLEEP);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
            state.receiver_sleeps = false;
        }
        let line = state.waiting.pop_front()?;
        state.bytes -= bytes(&line);
        let wakes = state.bytes <= LEAD_BYTES / 4 && mem::take(&mut state.sender_sleeps);
        drop(state);
        self.backlog.remove(bytes(&line));
        if wakes {
            self.lines.drained.notify_one();
        }
        Some(line)
    }
}

/// After a failure or a panic, the source is let go on to its next line, where it learns of it.
impl Drop for Receiver<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.lines.state);
        self.backlog.remove(state.bytes);
        *state = State { is_closed: true, ..State::default() };
        self.lines.drained.notify_one();
    }
}

struct SameThread<'a, F> {
    backlog: &'a Backlog,
    stop: &'a Stop,
    consume: F,
}

impl<F: FnMut(&RawLine) -> Result<()>> LineSink for SameThread<'_, F> {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        (self.consume)(line)
    }

    fn wait_for_room(&mut self, patience: Duration) -> bool {
        self.backlog.wait_for_room(patience, self.stop)
    }
}
