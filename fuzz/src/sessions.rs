//! Short scans of our board under a tiny sensor, each on a tape.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex};

use sane_ccdscan::internals::plan::Source;
use sane_ccdscan::internals::simulator::{self, Simulation};
use sane_ccdscan::internals::{ByHand, CameraSource, Hardware, Stop, open_board};
use sane_ccdscan::{Error, Link, Result};

use crate::tape::{Lie, Playback, Recording, Tape};
use crate::{file, folder, rig, scan};

/// These two have no lamp to wait for, and stored references that were taken by hand.
const BY_HAND: &str = "lamp.kind = 'none'\nwhite-strip-mm = 'none'\n";
const STEPPER: &str = "motion = { travel-mm = [-1, 2], home-switch = 'none' }";
const ENCODER: &str = "motion = { kind = 'encoder', trigger = 'rising' }";
/// This one homes, waits for its strobed lamp and calibrates, each time.
const WHOLE: &str = "lamp = { kind = 'rgb', warm-up-s = 0.01 }\nwhite-strip-mm = [-1.5, -0.5]\n\
                     motion.travel-mm = [-3, 5]";

static SESSIONS: LazyLock<[Session; 3]> = LazyLock::new(|| {
    [
        Session::new(&[BY_HAND, STEPPER], folder().join("stepper")).with_white().recorded(),
        Session::new(&[BY_HAND, ENCODER], folder().join("encoder")).with_white().recorded(),
        // No folder can be made under a file.
        Session::new(&[WHOLE], file("no-store", &[])).recorded(),
    ]
});

pub struct Session {
    hardware: Hardware,
    store: PathBuf,
    tape: Tape,
}

impl Session {
    /// The first byte chooses. Calibrating takes the longest, so it is left to the input's checksum,
    /// which keeps its share of the runs small whatever the corpus holds.
    pub fn chosen_by(input: &[u8]) -> &'static Self {
        let first = input.first().map_or(0, |&byte| usize::from(byte));
        &SESSIONS[if crc32fast::hash(input) % 64 == 1 { 2 } else { first % 2 }]
    }

    fn new(keys: &[&str], store: PathBuf) -> Self {
        let sensor = include_str!("../../tests/fixtures/sensor-1.toml");
        let sensor = (sensor.split("[limits]").next().unwrap_or(sensor))
            .replace("pixels = 560", "pixels = 32")
            .replace("[10, 29]", "[8, 15]")
            .replace("[32, 543]", "[16, 27]");
        let keys = format!("length-mm = 0.5\n{}", keys.concat());
        let hardware = rig(&file("tiny.toml", sensor.as_bytes()), &keys).0;
        Self { hardware, store, tape: Tape::new() }
    }

    fn simulator(&self) -> Box<dyn Link> {
        simulator::open(&self.hardware, &Simulation::default()).expect("the rig is sound")
    }

    fn open(&self, link: Box<dyn Link>) -> Result<CameraSource> {
        let mut link = Some(link);
        let connect = Box::new(move || link.take().ok_or_else(|| Error::io("the board has gone")));
        Ok(open_board(self.hardware.clone(), connect)?.with_store(&self.store))
    }

    fn scan(&self, link: Box<dyn Link>) -> Result<()> {
        scan(&mut self.open(link)?)
    }

    fn with_white(self) -> Self {
        let (view, stop) = (ByHand::White, Stop::default());
        let source = self.open(self.simulator());
        let taken = source.and_then(|mut it| it.take_by_hand(Source::Flatbed, view, &stop));
        taken.map(|_| self).expect("the white is sound")
    }

    fn recorded(self) -> Self {
        let tape = Arc::<Mutex<Tape>>::default();
        let recording = Recording::new(self.simulator(), Arc::clone(&tape));
        self.scan(Box::new(recording)).expect("the scan is sound");
        let tape = std::mem::take(&mut *tape.lock().expect("no panic"));
        Self { tape, ..self }
    }

    /// Scans from the tape. With no lies that must succeed, or the tape would reach little.
    pub fn play(&'static self, lies: &[Lie]) -> Result<()> {
        let outcome = self.scan(Box::new(Playback::new(&self.tape, lies)));
        assert!(outcome.is_ok() || !lies.is_empty(), "the tape no longer plays: {outcome:?}");
        outcome
    }
}
