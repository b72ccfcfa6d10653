//! GenICam rigs, against Aravis's own fake GigE camera on the loopback of a private network.

pub mod fake;
mod faults;
mod rigs;
mod scans;
mod tool;

use std::process::Command;

use crate::support::{Folder, Picture, Run};

/// Holds the parent's network namespace, in the child that has left it.
const OUTER_NETWORK: &str = "CCDSCAN_TEST_OUTER_NETWORK";

const WIDTH: usize = 64;
const ROWS: usize = 48;
/// At 254 dpi a pixel is 0.1 mm, so this is [`ROWS`] rows of counts as they are.
const SCAN: &str = "--resolution 254 --depth 16 --encoding Linear -y 4.8";

/// Runs a test again in a process whose network has only a loopback, so that no packet can leave.
pub fn isolated(test: impl FnOnce()) {
    let network = std::fs::read_link("/proc/self/ns/net").unwrap();
    if let Some(outer) = std::env::var_os(OUTER_NETWORK) {
        assert_ne!(network, outer);
        return test();
    }
    let path = std::any::type_name_of_val(&test).trim_end_matches("::{{closure}}");
    let (_, name) = path.split_once("::").unwrap();
    let script = r#"PATH=$PATH:/sbin ip link set lo up && exec "$@""#;
    let state = tempfile::tempdir().unwrap();
    let run = Run::of(
        Command::new("unshare")
            .args(["--map-root-user", "--net", "sh", "-c", script, "sh"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", name, "--include-ignored", "--nocapture"])
            .env("XDG_STATE_HOME", state.path())
            .env(OUTER_NETWORK, network),
    );
    let said = String::from_utf8_lossy(&run.stdout);
    assert!(said.contains("ok. 1 passed"), "in a network namespace:\n{said}{}", run.stderr);
}

fn rig(keys: &str, features: &str) -> String {
    format!(
        "[rig.a]\nboard = 'genicam'\naddress = '127.0.0.1'\noptical-dpi = 254\n{keys}\n\
         [rig.a.features]\n{features}"
    )
}

fn folder(keys: &str, features: &str) -> Folder {
    Folder::new(&rig(keys, features))
}

/// An original in which no two neighbours, rows or colours are alike, from 0.1 to 0.9.
fn original(x: usize, y: f64, colour: usize) -> f64 {
    0.1 + 0.8 * ((x * 37 + y as usize * 101 + colour * 59) % 211) as f64 / 210.0
}

fn picture(channels: usize, value: impl Fn(usize, f64, usize) -> f64) -> Picture {
    Picture::from_fn(WIDTH, ROWS, channels, |x, y, colour| value(x, y as f64, colour) as f32)
}

/// The largest difference, in 16-bit counts.
#[track_caller]
fn counts_between(scan: &Picture, expected: &Picture) -> f64 {
    assert_eq!((scan.size(), scan.channels), (expected.size(), expected.channels));
    65535.0 * scan.max_difference(expected)
}
