//! One scan's rows on their way to the reader, in blocks that are reused.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;
use std::{mem, thread};

use super::backlog::{Backlog, MIB};
use super::spool::{Spool, Spooled};
use super::waiting::{lock, wait_while};
use super::wakeup::Wakeup;
use super::worker::panicked;
use crate::error::Result;
use crate::isa::LargeBuffer;
use crate::stop::Stop;

/// Large enough that waking the reader costs little, and small enough to stay in the cache.
pub const BLOCK_BYTES: usize = 512 * 1024;
/// With this much unread, blocks go to the spool, unless the source can wait.
const MEMORY_BYTES: usize = 12 * MIB;

/// The first `len` bytes of a buffer. The rest is kept, so that it need not be zeroed again.
#[derive(Default)]
pub struct Block {
    pub buffer: LargeBuffer<u8>,
    pub len: usize,
}

enum Stored {
    Memory(Block),
    Disk(Spooled),
}

impl Stored {
    fn len(&self) -> usize {
        match self {
            Self::Memory(block) => block.len,
            Self::Disk(spooled) => spooled.len(),
        }
    }
}

#[derive(Default)]
struct State {
    unread: VecDeque<Stored>,
    unread_bytes: usize,
    spare: Vec<LargeBuffer<u8>>,
    outcome: Option<Result<()>>,
}

impl State {
    fn is_ready(&self) -> bool {
        !self.unread.is_empty() || self.outcome.is_some()
    }

    fn fills_memory(&self) -> bool {
        self.unread_bytes >= MEMORY_BYTES
    }
}

struct Queue {
    state: Mutex<State>,
    memory_freed: Condvar,
    backlog: Arc<Backlog>,
    /// Cleared only under the lock, so that it is set whenever a read has something to give.
    wakeup: Arc<Wakeup>,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn discard_unread(&self) {
        let mut state = self.lock();
        self.backlog.remove(mem::take(&mut state.unread_bytes));
        state.unread.clear();
        state.spare.clear();
    }
}

pub fn open(wakeup: Arc<Wakeup>, spool: Spool) -> (QueueWriter, QueueReader) {
    let (state, memory_freed, backlog) = Default::default();
    let queue = Arc::new(Queue { state, memory_freed, backlog, wakeup });
    let writer = QueueWriter { queue: Arc::clone(&queue), spool };
    (writer, QueueReader { queue, block: Block::default(), position: 0, bytes_read: 0 })
}

pub struct QueueWriter {
    queue: Arc<Queue>,
    spool: Spool,
}

impl QueueWriter {
    /// The count to which this queue adds its unread bytes.
    pub fn backlog(&self) -> &Arc<Backlog> {
        &self.queue.backlog
    }

    /// Hands the block over, and leaves an empty one in its place. On failure it is left as it was.
    pub fn send(&mut self, block: &mut Block, stop: &Stop) -> Result<()> {
        let Queue { memory_freed, backlog, wakeup, .. } = &*self.queue;
        let mut state = self.queue.lock();
        let stored = if state.fills_memory() && !backlog.source_can_wait() {
            drop(state);
            let spooled = self.spool.store(&block.buffer[..block.len])?;
            state = self.queue.lock();
            Stored::Disk(spooled)
        } else {
            // A source that pauses fills the memory only if each of its lines makes many rows.
            state = wait_while(memory_freed, state, (Duration::MAX, stop), State::fills_memory);
            let buffer = mem::replace(&mut block.buffer, state.spare.pop().unwrap_or_default());
            Stored::Memory(Block { buffer, len: block.len })
        };
        block.len = 0;
        let was_empty = state.unread.is_empty();
        backlog.add(stored.len());
        state.unread_bytes += stored.len();
        state.unread.push_back(stored);
        // A reader that woke while the lock was held would only sleep again.
        drop(state);
        if was_empty {
            wakeup.set();
        } else {
            // The reader may only be waiting for this core, while new blocks take new memory.
            thread::yield_now();
        }
        Ok(())
    }

    pub fn discard_unread(&self) {
        self.queue.discard_unread();
    }

    /// Ends the scan, after the bytes that are unread. Only the first outcome counts.
    pub fn end(&self, outcome: Result<()>) {
        let mut state = self.queue.lock();
        if state.outcome.is_none() {
            state.outcome = Some(outcome);
            self.queue.wakeup.set();
        }
    }
}

impl Drop for QueueWriter {
    fn drop(&mut self) {
        self.end(Err(panicked()));
    }
}

/// What a reader has to give.
pub enum Supply {
    Bytes,
    Waiting,
    Ended(Result<()>),
}

pub struct QueueReader {
    queue: Arc<Queue>,
    block: Block,
    position: usize,
    bytes_read: u64,
}

impl QueueReader {
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Looks for more bytes, and clears the wake-up if it finds nothing.
    pub fn poll(&mut self) -> Supply {
        if self.position < self.block.len {
            return Supply::Bytes;
        }
        let mut state = self.queue.lock();
        let Some(stored) = state.unread.pop_front() else {
            return state.outcome.clone().map(Supply::Ended).unwrap_or_else(|| {
                self.queue.wakeup.clear();
                Supply::Waiting
            });
        };
        let (len, filled_memory) = (stored.len(), state.fills_memory());
        state.unread_bytes -= len;
        self.position = 0;
        let spooled = match stored {
            Stored::Memory(block) => {
                state.spare.push(mem::replace(&mut self.block, block).buffer);
                None
            }
            Stored::Disk(spooled) => Some(spooled),
        };
        drop(state);
        self.queue.backlog.remove(len);
        if filled_memory {
            self.queue.memory_freed.notify_one();
        }
        let Some(spooled) = spooled else { return Supply::Bytes };
        self.block.len = len;
        match spooled.load(self.block.buffer.part(0..len)) {
            Ok(()) => Supply::Bytes,
            Err(error) => Supply::Ended(Err(error)),
        }
    }

    /// How many bytes [`Self::poll`] found that are not taken yet.
    pub fn available(&self) -> usize {
        self.block.len - self.position
    }

    /// Up to `most` of the bytes that [`Self::poll`] found.
    pub fn take(&mut self, most: usize) -> &[u8] {
        let start = self.position;
        self.position += most.min(self.available());
        self.bytes_read += (self.position - start) as u64;
        if self.position == self.block.len {
            let state = self.queue.lock();
            if !state.is_ready() {
                self.queue.wakeup.clear();
            }
        }
        &self.block.buffer[start..self.position]
    }

    pub fn wake_if_ready(&self) {
        if self.queue.lock().is_ready() {
            self.queue.wakeup.set();
        }
    }

    /// Frees what is still unread.
    pub fn close(&mut self) {
        self.position = self.block.len;
        self.queue.discard_unread();
    }
}
