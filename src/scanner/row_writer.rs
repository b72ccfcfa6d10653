//! One scan's raw lines through the pipeline, and its rows into the queue.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::queue::{BLOCK_BYTES, Block, QueueWriter};
use super::relay::relay;
use crate::error::{Error, ErrorKind, Result};
use crate::isa::LargeBuffer;
use crate::line::RawLine;
use crate::pipeline::Pipeline;
use crate::plan::{LineSource, Prepared};
use crate::stop::Stop;

/// A slow scan's rows are handed over this often, however few they are.
const LONGEST_HOLD: Duration = Duration::from_millis(40);

pub struct RowWriter {
    pipeline: Pipeline,
    queue: QueueWriter,
    stop: Stop,
    row_bytes: usize,
    /// `None` in an endless scan.
    rows_left: Option<usize>,
    block: Block,
    block_bytes: usize,
    last_sent: Instant,
}

impl RowWriter {
    pub fn new(prepared: &Prepared, queue: QueueWriter, stop: &Stop) -> Result<Self> {
        let Prepared { plan, references } = prepared;
        Ok(Self {
            pipeline: Pipeline::new(plan, references)?,
            queue,
            stop: stop.clone(),
            row_bytes: plan.window.row_bytes(&plan.settings),
            rows_left: plan.window.height,
            block: Block::default(),
            block_bytes: BLOCK_BYTES,
            last_sent: Instant::now(),
        })
    }

    /// Runs the capture that `source` has prepared, and tells the reader how it ended.
    pub fn capture_from(mut self, source: &mut dyn LineSource) {
        let (backlog, stop) = (Arc::clone(self.queue.backlog()), self.stop.clone());
        if source.capabilities().controls.is_none() {
            // A file's rows come so fast that waking the reader half as often is worth the memory.
            self.block_bytes *= 2;
        }
        let mut has_failed = false;
        let captured = relay(source, &backlog, &stop, |line| {
            self.push(line).inspect_err(|_| has_failed = true)
        });
        let outcome = if self.is_endless() {
            // Its rows are kept however it ends, so all that came before the end is handed over.
            let flushed = if has_failed { self.send() } else { self.finish() };
            match captured {
                Err(cause) if cause.kind() == ErrorKind::Cancelled => flushed.and(Err(cause)),
                _ => captured.and(flushed),
            }
        } else {
            captured.and_then(|()| self.finish())
        };
        if outcome.is_ok() || self.is_endless() {
            self.pipeline.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        } else {
            // Part of a picture is worth nothing, so its reader is not kept waiting for the cause.
            self.queue.discard_unread();
        }
        self.queue.end(outcome);
    }

    fn is_endless(&self) -> bool {
        self.rows_left.is_none()
    }

    fn push(&mut self, line: &RawLine) -> Result<()> {
        if !self.is_endless() {
            self.stop.check()?;
        }
        // The rows that are ready come first, so that the line is taken apart as they are made.
        self.pull_rows(&line.samples)?;
        self.pipeline.push(line)
    }

    fn finish(&mut self) -> Result<()> {
        self.pipeline.finish()?;
        self.pull_rows(&[])?;
        if let Some(missing @ 1..) = self.rows_left {
            return Err(Error::rows_missing(missing));
        }
        self.send()
    }

    fn pull_rows(&mut self, upcoming: &[u16]) -> Result<()> {
        while self.rows_left != Some(0) {
            let Block { buffer, len } = &mut self.block;
            let end = *len + self.row_bytes;
            if buffer.is_empty() {
                *buffer = LargeBuffer::reserved(self.block_bytes.max(self.row_bytes));
            }
            if !self.pipeline.pull_before(upcoming, buffer.part(*len..end)) {
                break;
            }
            *len = end;
            self.rows_left = self.rows_left.map(|left| left - 1);
            // A frontend that has all its bytes may never ask for the status, so the last block
            // waits until the capture has ended well.
            let is_due =
                end + self.row_bytes > self.block_bytes || self.last_sent.elapsed() >= LONGEST_HOLD;
            if is_due && self.rows_left != Some(0) {
                self.send()?;
            }
        }
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        self.last_sent = Instant::now();
        if self.block.len == 0 { Ok(()) } else { self.queue.send(&mut self.block, &self.stop) }
    }
}
