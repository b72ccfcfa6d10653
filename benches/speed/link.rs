//! The host's whole path, from a link that plays back what the simulated board once sent.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use sane_ccdscan::internals::plan::{
    Capabilities, LineSink, LineSource, Prepared, Settings, Window,
};
use sane_ccdscan::internals::rig::Rig;
use sane_ccdscan::internals::usb::strip_status_bytes;
use sane_ccdscan::internals::{CameraSource, Scanner, Stop, link_opener, open_board};
use sane_ccdscan::{Link, Result};

use crate::clock::cpu_seconds;
use crate::report::{Report, Target};
use crate::rig::{Choices, Folder, choose};

const ROUNDS: usize = 7;
pub const LINK_BYTES_PER_SECOND: f64 = 30e6;
/// What an FT232H puts before each 510 bytes.
const STATUS_BYTES: [u8; 2] = [0x32, 0x60];
/// What scanimage asks `sane_read` for.
const READ_BYTES: usize = 32 * 1024;

/// One call on a link: the packets that it brought, and the time after it.
#[derive(Default)]
pub struct Event {
    packets: Vec<u8>,
    pub time: Duration,
}

pub type Tape = Arc<Mutex<Vec<Event>>>;

struct Recorder {
    link: Box<dyn Link>,
    tape: Tape,
    keeps_bytes: bool,
}

impl Recorder {
    fn note(&mut self, bytes: &[u8]) {
        let mut packets = Vec::new();
        for payload in bytes.chunks(510).filter(|_| self.keeps_bytes) {
            packets.extend(STATUS_BYTES);
            packets.extend(payload);
        }
        self.tape.lock().unwrap().push(Event { packets, time: self.link.now() });
    }
}

impl Link for Recorder {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.link.send(bytes).inspect(|()| self.note(&[]))
    }

    fn receive(&mut self, into: &mut Vec<u8>, timeout: Duration) -> Result<()> {
        let start = into.len();
        self.link.receive(into, timeout)?;
        self.note(&into[start..]);
        Ok(())
    }

    fn now(&self) -> Duration {
        self.link.now()
    }

    fn sleep(&mut self, time: Duration) {
        self.link.sleep(time);
        self.note(&[]);
    }

    fn runs_unattended(&self) -> bool {
        false
    }

    fn fingerprint(&self) -> String {
        "bench".to_owned()
    }
}

/// The driver takes all its time from the link, so given the same answers it makes the same calls.
struct Player {
    tape: Tape,
    next: usize,
    time: Duration,
}

impl Player {
    fn play(&mut self, into: &mut Vec<u8>) {
        let event = &self.tape.lock().unwrap()[self.next];
        strip_status_bytes(&event.packets, into);
        (self.next, self.time) = (self.next + 1, event.time);
    }
}

impl Link for Player {
    fn send(&mut self, _: &[u8]) -> Result<()> {
        self.play(&mut Vec::new());
        Ok(())
    }

    fn receive(&mut self, into: &mut Vec<u8>, _: Duration) -> Result<()> {
        self.play(into);
        Ok(())
    }

    fn now(&self) -> Duration {
        self.time
    }

    fn sleep(&mut self, _: Duration) {
        self.play(&mut Vec::new());
    }

    fn runs_unattended(&self) -> bool {
        false
    }

    fn fingerprint(&self) -> String {
        "bench".to_owned()
    }
}

/// A board that is not polled between scans, which happens by the wall's clock and is on no tape.
struct NeverPolled(CameraSource);

impl LineSource for NeverPolled {
    fn capabilities(&self) -> &Capabilities {
        self.0.capabilities()
    }

    fn prepare(&mut self, settings: &Settings, window: Window, stop: &Stop) -> Result<Prepared> {
        self.0.prepare(settings, window, stop)
    }

    fn capture(&mut self, sink: &mut dyn LineSink, stop: &Stop) -> Result<()> {
        self.0.capture(sink, stop)
    }
}

/// Scans a simulated rig and records its link. Gives the picture's CRC.
pub fn record(rig: &Rig, choices: Choices, keeps_bytes: bool) -> (Tape, u32) {
    let (tape, mut picture) = (Tape::default(), crc32fast::Hasher::new());
    let link = link_opener(rig).unwrap().1().unwrap();
    let recorder = Recorder { link, tape: Arc::clone(&tape), keeps_bytes };
    scan(rig, choices, Box::new(recorder), |bytes| picture.update(bytes));
    (tape, picture.finalize())
}

/// Scans over a link, copying the picture out as `sane_read` does.
fn scan(rig: &Rig, choices: Choices, link: Box<dyn Link>, mut take: impl FnMut(&[u8])) {
    let mut link = Some(link);
    let connect = Box::new(move || Ok(link.take().expect("the link was lost")));
    let source = open_board(link_opener(rig).unwrap().0, connect).unwrap();
    let mut scanner = Scanner::new(Box::new(NeverPolled(source))).unwrap();
    choose(scanner.options_mut(), choices);
    scanner.start().unwrap();
    let mut buffer = vec![0; READ_BYTES];
    while let bytes @ [_, ..] = scanner.read(READ_BYTES).unwrap() {
        buffer[..bytes.len()].copy_from_slice(bytes);
        take(std::hint::black_box(&buffer[..bytes.len()]));
    }
}

pub fn played_back(folder: &Folder, report: &mut Report) {
    let rig = folder.simulated_rig("tcd2915bfg");
    // The first scan stores the calibration, which all the others then find.
    record(&rig, &[("resolution", "1200"), ("br-y", "1")], false);
    let choices = [("resolution", "1200"), ("br-y", "100")];
    let (tape, expected) = record(&rig, &choices, true);
    let player = || Box::new(Player { tape: Arc::clone(&tape), next: 0, time: Duration::ZERO });
    let mut picture = crc32fast::Hasher::new();
    scan(&rig, &choices, player(), |bytes| picture.update(bytes));
    assert_eq!(picture.finalize(), expected, "the tape gives another picture");

    let bytes: usize = tape.lock().unwrap().iter().map(|event| event.packets.len()).sum();
    let link_seconds = bytes as f64 / LINK_BYTES_PER_SECOND;
    let round = |_| 100.0 * cpu_seconds(|| scan(&rig, &choices, player(), |_| {})) / link_seconds;
    let target = Target { must: 3.0, aim: 2.0, unit: "% core" };
    report.row("host, from USB packets at 30 MB/s", (0..ROUNDS).map(round).collect(), target);
    report.detail(&format!("{:.0} MB, from opening the rig to its last row", bytes as f64 / 1e6));
}
