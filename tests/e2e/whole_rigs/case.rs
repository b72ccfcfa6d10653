//! Playing seeds: each gets a folder, dice and a log, which is printed if it fails.

use std::ffi::OsStr;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::Mutex;

use super::dice::Dice;
use crate::support::{Folder, Run};

/// Each word or phrase of which a fitting message has one.
pub type Words = Vec<&'static str>;

/// How a scan that is not at fault ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// With a picture that was judged, and is right.
    Right,
    /// With a refusal or a warning that fits the rig.
    Named,
}

/// A case's outcomes, or its first fault.
pub type Played = Result<Vec<Outcome>, String>;

pub struct Case {
    pub folder: Folder,
    pub dice: Dice,
    /// All that the owner has done.
    pub log: String,
}

impl Case {
    /// Runs a program and logs it. The arguments are split at white space outside single quotes.
    pub fn run(&mut self, program: impl AsRef<OsStr>, arguments: &str) -> Run {
        let mut command = self.folder.watched(&program);
        for (number, part) in arguments.split('\'').enumerate() {
            match number % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        let run = Run::of(&mut command);
        self.log += &format!("$ {} {arguments}\n{}", program.as_ref().display(), run.stderr);
        run
    }

    pub fn scanimage(&mut self, rig: &str, options: &str) -> Run {
        self.run("scanimage", &format!("-d ccdscan:{rig} --format pnm {options}"))
    }

    /// Writes `ccdscan.conf` and logs it.
    pub fn configure(&mut self, text: &str) {
        self.folder.configure(text);
        self.log += text;
    }
}

pub fn check_fit(message: &str, causes: &[&str]) -> Result<(), String> {
    if causes.iter().any(|words| message.contains(words)) {
        return Ok(());
    }
    Err(format!("a message that does not fit: {:?}; the rig may cause {causes:?}", message.trim()))
}

/// Whether a scan's picture must be right. It need not be after a message that names one of the
/// `causes`, and still must be after one of the `remarks`. Any other message is a fault.
pub fn must_be_right(run: &Run, causes: &[&str], remarks: &[&str]) -> Result<bool, String> {
    let mut messages = run.messages();
    messages.retain(|message| check_fit(message, remarks).is_err());
    messages.iter().try_for_each(|message| check_fit(message, causes))?;
    match (run.status, messages.is_empty()) {
        (Some(0..=11), false) => Ok(false),
        (Some(0), true) => Ok(true),
        (status, _) => Err(format!("scanimage ended with {status:?}")),
    }
}

/// The outcome of a picture in which a judge found these faults.
pub fn verdict(faults: &[String]) -> Result<Outcome, String> {
    match faults {
        [] => Ok(Outcome::Right),
        faults => Err(format!("a wrong picture in silence: {}", faults.join("; "))),
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// One kind of case.
pub struct Kind {
    pub name: &'static str,
    pub play: fn(&mut Case) -> Played,
    /// Refusing everything must not pass.
    pub least_share_right: f64,
}

impl Kind {
    pub fn check(&self, seeds: Range<u64>, threads: usize) {
        assert!(self.share_right(seeds, threads) >= self.least_share_right);
    }

    /// The same, unless `CCDSCAN_SEEDS` names others.
    pub fn check_sample(&self, seeds: Range<u64>, threads: usize) {
        match chosen_seeds() {
            Some(seeds) => _ = self.share_right(seeds, threads),
            None => self.check(seeds, threads),
        }
    }

    /// Plays every seed, of which none may fail. Gives the share of scans that were right.
    fn share_right(&self, seeds: impl Iterator<Item = u64> + Send, threads: usize) -> f64 {
        let seeds = Mutex::new(seeds);
        let next = || seeds.lock().unwrap().next();
        let cases: Vec<Result<Vec<Outcome>, u64>> = std::thread::scope(|scope| {
            let work = || std::iter::from_fn(next).map(|it| self.play_seed(it)).collect::<Vec<_>>();
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
            workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
        });
        let outcomes: Vec<&Outcome> = cases.iter().flatten().flatten().collect();
        let right = outcomes.iter().filter(|&&&outcome| outcome == Outcome::Right).count();
        println!("{} {}: {right} of {} scans were right", cases.len(), self.name, outcomes.len());
        let failed: Vec<&u64> = cases.iter().filter_map(|case| case.as_ref().err()).collect();
        assert!(failed.is_empty(), "these seeds failed: {failed:?}");
        right as f64 / outcomes.len() as f64
    }

    fn play_seed(&self, seed: u64) -> Result<Vec<Outcome>, u64> {
        let mut case = Case { folder: Folder::new(""), dice: Dice::new(seed), log: String::new() };
        let played = catch_unwind(AssertUnwindSafe(|| (self.play)(&mut case)));
        played.unwrap_or_else(|_| Err("the test panicked".into())).map_err(|fault| {
            println!("{}seed {seed}: {fault}\n", case.log);
            if chosen_seeds().is_some() {
                let kept = format!("{}/{}-{seed}", env!("CARGO_TARGET_TMPDIR"), self.name);
                _ = std::fs::remove_dir_all(&kept);
                Command::new("cp").arg("-a").arg(case.folder.root()).arg(&kept).status().unwrap();
                println!("its files are in {kept}\n");
            }
            seed
        })
    }
}

fn chosen_seeds() -> Option<std::vec::IntoIter<u64>> {
    let list = std::env::var("CCDSCAN_SEEDS").ok()?;
    let seeds = list.split(',').flat_map(|item| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        first.parse().unwrap()..=last.parse().unwrap()
    });
    Some(seeds.collect::<Vec<u64>>().into_iter())
}
