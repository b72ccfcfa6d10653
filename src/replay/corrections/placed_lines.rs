//! Stored lines with another travel, which is kept in a temporary file so that memory stays bounded.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use crate::error::{Error, Result};
use crate::files::{large_file_folder, large_temporary_file};
use crate::line::{RawLine, Travel};
use crate::replay::raw_capture::{LineVisitor, StoredLines};
use crate::stop::Stop;

/// How far each cycle really went.
pub enum Placing {
    /// This multiple of its own travel.
    Steady(f64),
    /// As the file says. The cycles of the lead-in were logged at the nominal speed, before any was
    /// known, and went at the one given here.
    Logged { file: File, lead_in: (usize, f64) },
}

/// The travel of each cycle, as it is found.
pub struct TravelLog(BufWriter<File>);

impl TravelLog {
    pub fn new() -> Result<Self> {
        Ok(Self(BufWriter::new(large_temporary_file().map_err(log_error)?)))
    }

    pub fn extend(&mut self, mut travels: impl Iterator<Item = f64>) -> Result<()> {
        travels.try_for_each(|travel| self.0.write_all(&travel.to_ne_bytes())).map_err(log_error)
    }

    /// Gives the placing, and the travel of all the cycles together.
    pub fn finish(self, lead_in: (usize, f64)) -> Result<(Placing, f64)> {
        let file = self.0.into_inner().map_err(|cause| log_error(cause.into_error()))?;
        let cycles = file.metadata().map_err(log_error)?.len() as usize / size_of::<f64>();
        let mut logged = LogReader::new(&file, lead_in)?;
        let travel = (0..cycles).map(|_| logged.next()).sum::<Result<f64>>()?;
        Ok((Placing::Logged { file, lead_in }, travel))
    }
}

struct LogReader<'a> {
    file: BufReader<&'a File>,
    lead_in: (usize, f64),
    cycles: usize,
}

impl<'a> LogReader<'a> {
    fn new(mut file: &'a File, lead_in: (usize, f64)) -> Result<Self> {
        file.rewind().map_err(log_error)?;
        Ok(Self { file: BufReader::new(file), lead_in, cycles: 0 })
    }

    fn next(&mut self) -> Result<f64> {
        let mut bytes = [0; size_of::<f64>()];
        self.file.read_exact(&mut bytes).map_err(log_error)?;
        self.cycles += 1;
        let (cycles, speed) = self.lead_in;
        Ok(f64::from_ne_bytes(bytes) * if self.cycles <= cycles { speed } else { 1.0 })
    }
}

fn log_error(cause: io::Error) -> Error {
    Error::io(format!(
        "cannot keep the lines' places in {}: {cause}; set TMPDIR to a folder with room",
        large_file_folder().display()
    ))
}

pub struct PlacedLines {
    stored: Box<dyn StoredLines>,
    turns: usize,
    placing: Placing,
}

impl PlacedLines {
    pub fn new(stored: Box<dyn StoredLines>, turns: usize, placing: Placing) -> Self {
        Self { stored, turns, placing }
    }
}

impl StoredLines for PlacedLines {
    fn play(&self, _: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let mut distance: Box<dyn FnMut(Travel) -> Result<f64>> = match &self.placing {
            &Placing::Steady(speed) => Box::new(move |own| Ok(speed * (own.to - own.from))),
            Placing::Logged { file, lead_in } => {
                let mut logged = LogReader::new(file, *lead_in)?;
                Box::new(move |_| logged.next())
            }
        };
        let (mut placed, mut turn) = (RawLine::default(), 0);
        self.stored.play(0, stop, &mut |line| {
            if turn == 0 {
                let from = placed.travel.to;
                placed.travel = Travel { from, to: from + distance(line.travel)? };
            }
            turn = (turn + 1) % self.turns;
            placed.stamp = line.stamp;
            placed.samples.clone_from(&line.samples);
            visit(&placed)
        })
    }
}
