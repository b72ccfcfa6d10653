use std::collections::HashSet;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Barrier};
use std::time::Duration;

use super::queue::{self, Supply};
use super::row_writer::RowWriter;
use super::spool::Spool;
use super::wakeup::Wakeup;
use super::worker::Worker;
use super::*;
use crate::error::{Error, ErrorKind, Result};
use crate::line::{Channel, Dpi, LineFormat, Plane, RawLine, References, Run, Travel};
use crate::plan::{
    Axis, Bed, Capabilities, Controls, LineSink, LineSource, Plan, Prepared, Settings, Source,
    Window,
};
use crate::stop::Stop;

const DPI: Dpi = Dpi(300.0);
const WIDTH: usize = 8192;
/// 32 MiB at 16 bits, which is more than the queue keeps in memory.
const HEIGHT: usize = 2048;
/// Three blocks of the queue, and a part of one.
const FEW_LINES: usize = 110;
const LINES_A_MIB: usize = (1 << 20) / (2 * WIDTH);
/// The 12 MiB that the queue keeps in memory, and enough more to need the spool.
const LINES_TO_SPOOL: usize = 13 * LINES_A_MIB + 8;
/// Only a deadlock takes this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, PartialEq)]
enum Habit {
    Pauses,
    CannotPause,
    FailsAtTheEnd,
    EndsEarly,
    Panics,
    /// Gives [`FEW_LINES`], and no more until it is stopped.
    FallsIdle,
    /// Gives [`FEW_LINES`], and fails.
    FailsSoon,
    /// Cannot pause, and gives this many lines while the spool stalls.
    OutrunsStall(usize),
}

#[derive(Debug, PartialEq)]
enum Event {
    Paused { line: usize },
    Ended,
}

fn numbered_line(line: usize) -> RawLine {
    let (travel, samples) = (Travel::steady(line as u64), vec![line as u16; WIDTH]);
    RawLine { travel, samples, ..RawLine::default() }
}

/// Grey lines whose level is their number.
struct Numbered {
    habit: Habit,
    capabilities: Capabilities,
    events: Sender<Event>,
    /// Hears when the spool has begun to stall.
    stall: Option<Receiver<()>>,
}

impl LineSource for Numbered {
    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    fn prepare(&mut self, settings: &Settings, window: Window, _: &Stop) -> Result<Prepared> {
        let all = Run { first: 0, step: 1, count: WIDTH };
        let plane = Plane {
            channel: Channel::Grey,
            turn: 0,
            delay_lines: 0.0,
            samples: all,
            pixels: all,
            shielded: None,
            patch: None,
            relative_exposure: 1.0,
        };
        let format = LineFormat {
            samples: WIDTH,
            turns: 1,
            inverted: false,
            planes: vec![plane],
            frame_lines: None,
            mosaic: None,
        };
        let axis = Axis::new(0.0, DPI, DPI, 0);
        let plan = Plan {
            settings: settings.clone(),
            window,
            format,
            across: [axis; 3],
            along: axis,
            matrix: None,
        };
        Ok(Prepared { plan, references: References::default() })
    }

    fn capture(&mut self, sink: &mut dyn LineSink, stop: &Stop) -> Result<()> {
        assert!(self.habit != Habit::Panics, "on purpose");
        if let Habit::OutrunsStall(lines) = self.habit {
            let outcome = outrun(sink, self.stall.as_ref().unwrap(), lines);
            let _ = self.events.send(Event::Ended);
            return outcome;
        }
        let lines = match self.habit {
            Habit::EndsEarly => HEIGHT / 2,
            Habit::FallsIdle | Habit::FailsSoon => FEW_LINES,
            _ => HEIGHT,
        };
        for line in 0..lines {
            if self.habit == Habit::Pauses && !sink.wait_for_room(Duration::ZERO) {
                let _ = self.events.send(Event::Paused { line });
                while !sink.wait_for_room(Duration::from_secs(3600)) {
                    stop.check()?;
                }
            }
            sink.push(&numbered_line(line))?;
        }
        let _ = self.events.send(Event::Ended);
        while self.habit == Habit::FallsIdle && !stop.is_requested() {
            // A real rig also takes a while to notice.
            std::thread::sleep(Duration::from_millis(50));
        }
        stop.check()?;
        if self.habit == Habit::FailsSoon {
            return Err(Error::io("an early failure"));
        }
        if self.habit == Habit::FailsAtTheEnd {
            // Time for the reader to take all that it is given.
            std::thread::sleep(Duration::from_millis(300));
            return Err(Error::io("a late failure"));
        }
        Ok(())
    }
}

fn numbered(habit: Habit) -> (Numbered, Receiver<Event>) {
    let bed = Bed {
        source: Source::Flatbed,
        width: DPI.length(WIDTH as f64),
        length: DPI.length(HEIGHT as f64),
        has_infrared: false,
    };
    let controls = Some(Controls {
        exposure: Duration::from_millis(1)..=Duration::from_secs(1),
        exposure_per_colour: false,
        sensor_modes: Vec::new(),
        has_gain: true,
        has_buttons: true,
        can_bin: false,
        can_merge_exposures: false,
        can_run_endlessly: true,
    });
    let capabilities =
        Capabilities { optical_dpi: DPI, has_colour: false, beds: vec![bed], controls };
    let (events, heard) = mpsc::channel();
    (Numbered { habit, capabilities, events, stall: None }, heard)
}

fn started(habit: Habit) -> (Scanner, Receiver<Event>) {
    let (source, heard) = numbered(habit);
    let mut scanner = Scanner::new(Box::new(source)).unwrap();
    if matches!(habit, Habit::FallsIdle | Habit::FailsSoon) {
        scanner.options_mut().set_text("endless", "yes").unwrap();
    }
    scanner.options_mut().set_text("depth", "16").unwrap();
    scanner.options_mut().set_text("encoding", "linear").unwrap();
    scanner.start().unwrap();
    (scanner, heard)
}

/// Reads and checks rows, and says at which one a read failed.
fn read_rows(
    scanner: &mut Scanner,
    rows: std::ops::Range<usize>,
) -> std::result::Result<(), (usize, Error)> {
    for row in rows {
        let bytes = scanner.read(2 * WIDTH).map_err(|error| (row, error))?;
        assert!(bytes == (row as u16).to_ne_bytes().repeat(WIDTH), "row {row} is wrong");
    }
    Ok(())
}

#[test]
fn a_source_pauses_at_4_mib_and_stays_paused_until_most_of_that_is_read() {
    let (mut scanner, events) = started(Habit::Pauses);
    let rows_a_mib = (1 << 20) / (2 * WIDTH);
    let Ok(Event::Paused { line }) = events.recv() else { panic!("it did not pause") };
    assert!((4 * rows_a_mib..5 * rows_a_mib).contains(&line), "paused at line {line}");
    read_rows(&mut scanner, 0..2 * rows_a_mib).unwrap();
    assert!(events.recv_timeout(Duration::from_millis(200)).is_err(), "it resumed too soon");
    read_rows(&mut scanner, 2 * rows_a_mib..HEIGHT).unwrap();
    assert_eq!(scanner.read(1).unwrap(), b"");
}

#[test]
fn a_source_that_cannot_pause_loses_nothing_to_a_reader_that_does() {
    let (mut scanner, events) = started(Habit::CannotPause);
    assert_eq!(events.recv(), Ok(Event::Ended));
    read_rows(&mut scanner, 0..HEIGHT).unwrap();
    assert_eq!(scanner.read(1).unwrap(), b"");
}

#[test]
fn the_last_row_is_withheld_from_a_capture_that_fails_after_it() {
    let (_, error) = read_rows(&mut started(Habit::FailsAtTheEnd).0, 0..HEIGHT).unwrap_err();
    assert_eq!(error.to_string(), "a late failure");
}

#[test]
fn a_capture_that_ends_early_fails() {
    let (row, _) = read_rows(&mut started(Habit::EndsEarly).0, 0..HEIGHT).unwrap_err();
    assert!(row <= HEIGHT / 2);
}

#[test]
fn a_paused_source_is_freed_by_a_cancel() {
    let (mut scanner, events) = started(Habit::Pauses);
    events.recv().unwrap();
    scanner.canceller().cancel();
    assert_eq!(scanner.read(1).unwrap_err().kind(), ErrorKind::Cancelled);
    scanner.start().unwrap();
    read_rows(&mut scanner, 0..HEIGHT).unwrap();
}

#[test]
fn a_panic_on_the_rigs_thread_fails_this_scan_and_the_next() {
    let (mut scanner, _) = started(Habit::Panics);
    assert!(scanner.read(1).unwrap_err().to_string().contains("a bug"));
    assert!(scanner.start().unwrap_err().to_string().contains("a bug"));
}

#[test]
fn an_endless_scan_gives_a_row_for_every_line_before_its_cancel() {
    let (mut scanner, events) = started(Habit::FallsIdle);
    assert_eq!(events.recv(), Ok(Event::Ended));
    scanner.canceller().cancel();
    read_rows(&mut scanner, 0..FEW_LINES).unwrap();
    assert_eq!(scanner.read(1).unwrap(), b"");
}

#[test]
fn an_endless_scan_gives_a_row_for_every_line_before_its_failure_and_then_the_cause() {
    let (mut scanner, events) = started(Habit::FailsSoon);
    assert_eq!(events.recv(), Ok(Event::Ended));
    read_rows(&mut scanner, 0..FEW_LINES).unwrap();
    assert_eq!(scanner.read(1).unwrap_err().to_string(), "an early failure");
}

#[test]
fn a_job_that_is_cancelled_before_its_turn_says_so_instead_of_looking_like_a_panic() {
    let source: Box<dyn LineSource> = Box::new(numbered(Habit::Pauses).0);
    let (worker, _) = Worker::spawn(|| Ok(source)).unwrap();
    let ticket = worker.canceller().ticket();
    worker.canceller().cancel();
    let replies = worker.submit(ticket, |_, _, reply| reply.send(Ok(())));
    assert_eq!(replies.recv().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
}

fn outrun(sink: &mut dyn LineSink, stall: &Receiver<()>, lines: usize) -> Result<()> {
    (0..LINES_TO_SPOOL + lines).try_for_each(|line| {
        if line == LINES_TO_SPOOL {
            stall.recv_timeout(PATIENCE).expect("the spool was not needed");
        }
        sink.push(&numbered_line(line))
    })
}

/// Runs an endless scan that nobody reads until it has ended, with a spool that stalls for as long as
/// the source needs for `lines` more. Gives the number of rows, all right, and the scan's outcome.
fn scan_through_a_stall(lines: usize) -> (usize, Result<()>) {
    let (mut source, events) = numbered(Habit::OutrunsStall(lines));
    let (stalled, stall) = mpsc::channel();
    source.stall = Some(stall);
    let spool = Spool::new(move || {
        stalled.send(()).unwrap();
        assert_eq!(events.recv_timeout(PATIENCE), Ok(Event::Ended), "the capture stalled too");
        tempfile::tempfile()
    });
    let (writer, mut reader) = queue::open(Arc::new(Wakeup::new().unwrap()), spool);
    let prepared = prepare_endless(&mut source);
    RowWriter::new(&prepared, writer, &Stop::default()).unwrap().capture_from(&mut source);
    let mut rows = 0;
    loop {
        match reader.poll() {
            Supply::Bytes => {
                assert!(reader.take(2 * WIDTH) == (rows as u16).to_ne_bytes().repeat(WIDTH));
                rows += 1;
            }
            Supply::Waiting => panic!("the scan has ended"),
            Supply::Ended(outcome) => return (rows, outcome),
        }
    }
}

fn prepare_endless(source: &mut Numbered) -> Prepared {
    let mut options = crate::plan::options::Options::new(source.capabilities.clone());
    for (name, text) in [("depth", "16"), ("encoding", "linear"), ("endless", "yes")] {
        options.set_text(name, text).unwrap();
    }
    let settings = options.settings();
    let window = Window::new(&source.capabilities, &settings).unwrap();
    source.prepare(&settings, window, &Stop::default()).unwrap()
}

#[test]
fn a_source_that_cannot_pause_survives_a_spool_that_stalls_for_two_seconds_of_the_link() {
    let lines = 2 * 32_000_000 / (2 * WIDTH);
    let (rows, outcome) = scan_through_a_stall(lines);
    outcome.unwrap();
    assert_eq!(rows, LINES_TO_SPOOL + lines);
}

#[test]
fn a_stall_beyond_64_mib_fails_the_scan_with_its_cause_after_the_rows_so_far() {
    let (rows, outcome) = scan_through_a_stall(70 * LINES_A_MIB);
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains("fallen 64 MiB behind a rig that cannot pause"), "{message}");
    assert!(
        ((12 + 64) * LINES_A_MIB..=LINES_TO_SPOOL + 64 * LINES_A_MIB).contains(&rows),
        "{rows}"
    );
}

#[test]
fn rows_of_a_source_that_can_wait_are_held_back_instead_of_spooled() {
    let spool = Spool::new(|| panic!("the spool was used"));
    let (mut writer, mut reader) = queue::open(Arc::new(Wakeup::new().unwrap()), spool);
    let stop = Stop::default();
    assert!(writer.backlog().wait_for_room(PATIENCE, &stop));
    let (sent, heard) = mpsc::channel();
    let sender = std::thread::spawn(move || {
        for _ in 0..13 {
            let mut block = queue::Block { len: 1 << 20, ..Default::default() };
            block.buffer.part(0..block.len);
            writer.send(&mut block, &stop).unwrap();
            sent.send(()).unwrap();
        }
    });
    assert_eq!(heard.iter().take(12).count(), 12);
    assert!(heard.recv_timeout(Duration::from_millis(200)).is_err(), "it went beyond 12 MiB");
    assert!(matches!(reader.poll(), Supply::Bytes));
    sender.join().unwrap();
}

/// A source that is one closure.
struct Scripted<F>(Capabilities, F);

impl<F: FnMut(&mut dyn LineSink) -> Result<()> + Send> LineSource for Scripted<F> {
    fn capabilities(&self) -> &Capabilities {
        &self.0
    }

    fn prepare(&mut self, _: &Settings, _: Window, _: &Stop) -> Result<Prepared> {
        unreachable!("a relay only captures")
    }

    fn capture(&mut self, sink: &mut dyn LineSink, _: &Stop) -> Result<()> {
        self.1(sink)
    }
}

fn relay_script(
    script: impl FnMut(&mut dyn LineSink) -> Result<()> + Send,
    consume: impl FnMut(&RawLine) -> Result<()> + Send,
) -> Result<()> {
    let mut source = Scripted(numbered(Habit::Pauses).0.capabilities, script);
    relay(&mut source, &Backlog::default(), &Stop::default(), consume)
}

/// Gives [`HEIGHT`] lines as a board that can wait does, in whichever buffers the sink hands back.
fn wait_and_swap(sink: &mut dyn LineSink, fresh_buffers: &mut usize) -> Result<()> {
    let mut line = RawLine::default();
    (0..HEIGHT).try_for_each(|number| {
        assert!(sink.wait_for_room(PATIENCE));
        *fresh_buffers += usize::from(line.samples.is_empty());
        line.samples.resize(WIDTH, 0);
        line.travel = Travel::steady(number as u64);
        sink.push_and_swap(&mut line)
    })
}

#[test]
fn a_source_that_can_wait_passes_all_its_lines_in_2_mib_of_buffers_that_are_never_copied() {
    let (mut fresh_buffers, mut consumed) = (0, HashSet::new());
    let consume = |line: &RawLine| {
        consumed.insert(line.samples.as_ptr().addr());
        std::thread::yield_now();
        Ok(())
    };
    relay_script(|sink| wait_and_swap(sink, &mut fresh_buffers), consume).unwrap();
    assert!(fresh_buffers <= 3 * LINES_A_MIB && consumed.len() <= fresh_buffers, "{fresh_buffers}");
}

#[test]
fn a_consumer_that_fails_or_panics_frees_a_waiting_source_and_is_the_cause() {
    let run = |end: fn() -> Result<()>| {
        let (is_held, mut fresh_buffers) = (Barrier::new(2), 0);
        let script = |sink: &mut dyn LineSink| {
            (0..HEIGHT).try_for_each(|line| sink.push(&numbered_line(line)))?;
            assert!(!sink.wait_for_room(Duration::ZERO));
            is_held.wait();
            wait_and_swap(sink, &mut fresh_buffers)
        };
        let consume = |_: &RawLine| {
            is_held.wait();
            end()
        };
        relay_script(script, consume)
    };
    assert_eq!(run(|| Err(Error::io("a full disk"))).unwrap_err().to_string(), "a full disk");
    let panic = std::panic::catch_unwind(|| run(|| panic!("on purpose"))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"on purpose"));
}

#[test]
fn a_line_is_consumed_even_if_no_other_follows_it() {
    let (consumed, heard) = mpsc::channel();
    let script = move |sink: &mut dyn LineSink| {
        sink.push(&numbered_line(0))?;
        heard.recv_timeout(PATIENCE).map_err(Error::io)
    };
    relay_script(script, |_| consumed.send(()).map_err(Error::io)).unwrap();
}

#[test]
fn one_frame_may_be_larger_than_the_limit_of_a_stall() {
    let (is_whole, mut lines) = (Barrier::new(2), 0);
    let script = |sink: &mut dyn LineSink| {
        let outcome = (0..65 * LINES_A_MIB).try_for_each(|_| sink.push(&numbered_line(0)));
        is_whole.wait();
        outcome
    };
    let consume = |_: &RawLine| {
        if lines == 0 {
            is_whole.wait();
        }
        lines += 1;
        Ok(())
    };
    relay_script(script, consume).unwrap();
    assert_eq!(lines, 65 * LINES_A_MIB);
}
