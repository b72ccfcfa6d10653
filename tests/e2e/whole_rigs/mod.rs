//! Whole rigs, drawn at random and edited between scans: the picture is right, or the cause is named.
//!
//! A healthy rig must scan right in silence. Any other may instead give a message that fits it.
//! To run some seeds alone, and keep the files of those that fail:
//!
//! ```sh
//! CCDSCAN_SEEDS=17,40-49 cargo test --test e2e whole_rigs::a_sample
//! ```
//!
//! A new feature adds its keys to `rig`, `configuration` and `edits`, its options to `scan`, and
//! what can go wrong with it to `causes`.

mod causes;
mod configuration;
pub mod dice;
mod edits;
mod judge;
mod light;
mod original;
mod references;
mod rig;
mod scan;
mod sensor;
mod story;
mod tolerances;

use std::process::Command;
use std::sync::Mutex;

use story::{Outcome, Story};

/// Refusing everything must not pass.
const LEAST_SHARE_RIGHT: f64 = 0.7;

#[test]
fn a_sample_of_rigs_scans_right_or_names_the_cause() {
    match chosen_seeds() {
        Some(seeds) => _ = share_right(seeds, 1),
        None => assert!(share_right(0..100, 1) >= LEAST_SHARE_RIGHT),
    }
}

#[test]
#[ignore = "slow: make test-all"]
fn two_thousand_rigs_scan_right_or_name_the_cause() {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    assert!(share_right(0..2000, threads) >= LEAST_SHARE_RIGHT);
}

fn chosen_seeds() -> Option<std::vec::IntoIter<u64>> {
    let list = std::env::var("CCDSCAN_SEEDS").ok()?;
    let seeds = list.split(',').flat_map(|item| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        first.parse().unwrap()..=last.parse().unwrap()
    });
    Some(seeds.collect::<Vec<u64>>().into_iter())
}

/// Plays every seed's story, of which none may fail. Gives the share of scans that were right.
fn share_right(seeds: impl Iterator<Item = u64> + Send, threads: usize) -> f64 {
    let seeds = Mutex::new(seeds);
    let next = || seeds.lock().unwrap().next();
    let stories: Vec<Result<Vec<Outcome>, u64>> = std::thread::scope(|scope| {
        let work = || std::iter::from_fn(next).map(play).collect::<Vec<_>>();
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    let outcomes: Vec<&Outcome> = stories.iter().flatten().flatten().collect();
    let right = outcomes.iter().filter(|&&&outcome| outcome == Outcome::Right).count();
    println!("{} rigs: {right} of {} scans were right in silence", stories.len(), outcomes.len());
    let failed: Vec<&u64> = stories.iter().filter_map(|story| story.as_ref().err()).collect();
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    right as f64 / outcomes.len() as f64
}

fn play(seed: u64) -> Result<Vec<Outcome>, u64> {
    let mut story = Story::new(seed);
    story.play().map_err(|fault| {
        println!("{}seed {seed}: {fault}\n", story.log);
        if chosen_seeds().is_some() {
            let kept = format!("{}/rig-{seed}", env!("CARGO_TARGET_TMPDIR"));
            _ = std::fs::remove_dir_all(&kept);
            Command::new("cp").arg("-a").arg(story.folder.root()).arg(&kept).status().unwrap();
            println!("its files are in {kept}\n");
        }
        seed
    })
}
