//! What the lamps' register holds once a job with infrared has ended.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::rig;
use crate::drivers::fpga::wire::register;
use crate::drivers::fpga::{Link, open_board};
use crate::error::{Error, ErrorKind, Result};
use crate::line::RawLine;
use crate::plan::{LineSink, LineSource, Settings, Window};
use crate::stop::Stop;

/// Notes each value that is sent for `LAMP_SLOTS`.
struct Spy(Box<dyn Link>, Arc<Mutex<Vec<u32>>>);

impl Link for Spy {
    fn send(&mut self, frame: &[u8]) -> Result<()> {
        let payload = frame.get(8..frame.len() - 4).unwrap_or_default();
        for &[low, high, ref value @ ..] in payload.as_chunks::<6>().0 {
            if u16::from_le_bytes([low, high]) == register::LAMP_SLOTS {
                self.1.lock().unwrap().push(u32::from_le_bytes(*value));
            }
        }
        self.0.send(frame)
    }

    fn receive(&mut self, into: &mut Vec<u8>, timeout: Duration) -> Result<()> {
        self.0.receive(into, timeout)
    }

    fn now(&self) -> Duration {
        self.0.now()
    }

    fn sleep(&mut self, time: Duration) {
        self.0.sleep(time);
    }

    fn runs_unattended(&self) -> bool {
        self.0.runs_unattended()
    }

    fn fingerprint(&self) -> String {
        self.0.fingerprint()
    }
}

/// Ends the scan at its first line.
struct Ending(ErrorKind);

impl LineSink for Ending {
    fn push(&mut self, _line: &RawLine) -> Result<()> {
        Err(Error::new(self.0, "the reader has gone"))
    }

    fn wait_for_room(&mut self, _patience: Duration) -> bool {
        true
    }
}

#[test]
fn the_infrared_lamp_is_off_after_a_cancel_or_a_fault() {
    let keys = "source = 'Transparency Adapter'\nlamp.output = 0\nfilm.infrared-output = 2\n\
                length-mm = 2\nwidth-mm = 2\ncalibration.lines = 4";
    let (hardware, link) = rig("tcd2569bfg", keys);
    let (written, store) = (Arc::new(Mutex::new(Vec::new())), tempfile::tempdir().unwrap());
    let mut link: Option<Box<dyn Link>> = Some(Box::new(Spy(link, written.clone())));
    let source = open_board(hardware, Box::new(move || Ok(link.take().unwrap())));
    let mut source = source.unwrap().with_store(store.path());
    let settings = Settings { remove_dust: true, ..source.capabilities().default_settings() };
    let window = Window::new(source.capabilities(), &settings).unwrap();
    for kind in [ErrorKind::Cancelled, ErrorKind::Jammed] {
        source.prepare(&settings, window, &Stop::default()).unwrap();
        source.capture(&mut Ending(kind), &Stop::default()).unwrap_err();
        // Two slots, with output 0 in the first and output 2 in the second; and then nothing.
        assert!(written.lock().unwrap().ends_with(&[0x1_0041, 0]), "{written:x?}");
    }
}
