//! A board that is recorded once and played back with lies, which is far quicker than simulating it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sane_ccdscan::internals::wire::{Decoder, LineHeader, encode, kind};
use sane_ccdscan::{Error, Link, Result};

/// Where a frame holds its sequence number.
const SEQUENCE_BYTE: usize = 3;

/// What one wait for bytes gave: the time at its end, and each frame's type and payload.
#[derive(Clone)]
pub struct Arrival(Duration, Vec<(u8, Vec<u8>)>);

/// For each command of the host's, what arrived between it and the next.
pub type Tape = Vec<Vec<Arrival>>;

/// Writes a tape. Its clock runs just as [`Playback`]'s will, so that the host does the same there.
pub struct Recording {
    link: Box<dyn Link>,
    decoder: Decoder,
    tape: Arc<Mutex<Tape>>,
    now: Duration,
}

impl Recording {
    pub fn new(link: Box<dyn Link>, tape: Arc<Mutex<Tape>>) -> Self {
        Self { link, decoder: Decoder::new(1 << 20), tape, now: Duration::ZERO }
    }
}

impl Link for Recording {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.tape.lock().expect("no panic").push(Vec::new());
        self.link.send(bytes)
    }

    fn receive(&mut self, into: &mut Vec<u8>, timeout: Duration) -> Result<()> {
        let (start, mut frames) = (into.len(), Vec::new());
        self.link.receive(into, timeout)?;
        self.decoder.buffer().extend(&into[start..]);
        while let Some(frame) = self.decoder.next_frame() {
            frames.push((frame.kind, frame.payload.to_vec()));
        }
        self.now = self.now.max(self.link.now());
        let mut tape = self.tape.lock().expect("no panic");
        tape.last_mut().expect("the host speaks first").push(Arrival(self.now, frames));
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }

    fn sleep(&mut self, time: Duration) {
        self.now += time;
        self.link.sleep(time);
    }

    fn runs_unattended(&self) -> bool {
        false
    }

    fn fingerprint(&self) -> String {
        String::new()
    }
}

/// The frames to let pass, what to do to the one after them, and bits or a count for that.
pub type Lie = [u8; 3];

/// Plays a tape whatever the host commands, and fails at its end.
pub struct Playback {
    commands: std::slice::Iter<'static, Vec<Arrival>>,
    due: VecDeque<&'static Arrival>,
    /// The latest command's sequence number, and its answer once that has been given.
    sequence: Option<u8>,
    answer: Option<&'static (u8, Vec<u8>)>,
    must_answer_again: bool,
    /// The next is last.
    lies: Vec<Lie>,
    now: Duration,
}

impl Playback {
    pub fn new(tape: &'static Tape, lies: &[Lie]) -> Self {
        Self {
            commands: tape.iter(),
            due: VecDeque::new(),
            sequence: None,
            answer: None,
            must_answer_again: false,
            lies: lies.iter().rev().copied().collect(),
            now: Duration::ZERO,
        }
    }

    /// Most lies change an identity, a status or a line's stamp, under a right CRC.
    fn tell(&mut self, into: &mut Vec<u8>, (kind, payload): &(u8, Vec<u8>)) {
        let (mut kind, mut payload) = (*kind, payload.clone());
        let (mut sequence, mut copies, mut damage) = (self.sequence.unwrap_or(0), 1, None);
        while let Some([_, what, bits]) = self.lies.pop_if(|[wait, ..]| *wait == 0) {
            let (count, stamp) = (usize::from(bits), payload.len().clamp(1, LineHeader::BYTES));
            match what {
                0..250 => payload
                    .get_mut(usize::from(what) % stamp)
                    .into_iter()
                    .for_each(|it| *it ^= bits),
                250 => payload.iter_mut().skip(LineHeader::BYTES).for_each(|it| *it ^= bits),
                251 => payload.resize(count, 0),
                252 => kind ^= bits,
                253 => sequence ^= bits,
                254 => copies = count % 4,
                255 => damage = Some(count),
            }
        }
        if let Some([wait, ..]) = self.lies.last_mut() {
            *wait -= 1;
        }
        let start = into.len();
        (0..copies).for_each(|_| encode(into, kind, sequence, |out| out.extend(&payload)));
        if let Some(byte) = damage.and_then(|count| into.get_mut(start + count / 8)) {
            *byte ^= 1 << (damage.unwrap_or(0) % 8);
        }
    }
}

impl Link for Playback {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let sequence = Some(bytes[SEQUENCE_BYTE]);
        self.must_answer_again = std::mem::replace(&mut self.sequence, sequence) == sequence;
        if !self.must_answer_again {
            self.due.extend(self.commands.next().ok_or_else(|| Error::io("the tape has ended"))?);
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut Vec<u8>, timeout: Duration) -> Result<()> {
        if let Some(answer) = self.answer.filter(|_| std::mem::take(&mut self.must_answer_again)) {
            self.tell(into, answer);
        } else if let Some(Arrival(time, frames)) = self.due.pop_front() {
            self.now = self.now.max(*time);
            for frame in frames {
                self.answer = Some(frame).filter(|it| it.0 != kind::LINE).or(self.answer);
                self.tell(into, frame);
            }
        } else {
            self.now += timeout;
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }

    fn sleep(&mut self, time: Duration) {
        self.now += time;
    }

    fn runs_unattended(&self) -> bool {
        false
    }

    fn fingerprint(&self) -> String {
        String::new()
    }
}
