//! The `ccdscan` tool, run as its users run it.

mod calibrate;
pub mod captures;
mod delay;
mod guide;
mod habits;
mod inputs;
mod inspect;
mod output;
mod process;
mod record;
mod setup;
mod terminal;

use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::Run;

/// Only a hang takes this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(90);

#[track_caller]
fn json(run: &Run) -> Value {
    serde_json::from_slice(&run.stdout).unwrap_or_else(|cause| panic!("{cause}: {}", run.stderr))
}

/// Checks that a run failed with this status and one line that holds `cause`.
#[track_caller]
fn assert_refused(run: &Run, status: i32, cause: &str) {
    let errors: Vec<&str> = run.stderr.lines().filter(|line| line.contains("error: ")).collect();
    assert!(errors.len() == 1 && errors[0].contains(cause), "{}", run.stderr);
    assert_eq!(run.status, Some(status), "{}", run.stderr);
}

/// Whether something became true in time.
fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while !holds() {
        if started.elapsed() > PATIENCE {
            return false;
        }
        sleep(Duration::from_millis(10));
    }
    true
}

/// Sends Ctrl-C's signal once `is_ready`, and gives the exit status.
fn interrupt(mut child: Child, mut is_ready: impl FnMut() -> bool) -> Option<i32> {
    eventually(|| is_ready() || child.try_wait().unwrap().is_some());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    if !eventually(|| child.try_wait().unwrap().is_some()) {
        child.kill().unwrap();
    }
    child.wait().unwrap().code()
}
