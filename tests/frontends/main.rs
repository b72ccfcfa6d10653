//! Real frontends and the real package, each against scanimage. `make test-all` runs these.

#[path = "../e2e/support/mod.rs"]
mod support;

mod desktop;
mod package;
mod python;
mod released;
mod saned;
mod scanbd;
mod simple_scan;
mod xsane;

use support::{Folder, photograph, tool};

/// Cargo's target folder, where `make` also leaves the packages and the last release.
fn target() -> std::path::PathBuf {
    tool().ancestors().nth(2).unwrap().to_owned()
}

/// A simulated flatbed, named `postcard`, with a photograph on it. Its scans have noise, which is
/// the same for the first scan of each process.
fn postcard(more_keys: &str) -> Folder {
    let folder = Folder::new(&format!(
        "[rig.postcard]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\nwidth-mm = 90\nlength-mm = 60\n\
         simulation.original = 'photo.ppm'\nsimulation.original-dpi = 640\n{more_keys}"
    ));
    photograph().save(folder.path("photo.ppm"));
    folder
}

/// A program that would look for other machines or services through the system's bus finds none.
fn offline(folder: &Folder, program: &str) -> std::process::Command {
    let mut command = folder.command(program);
    let nowhere = format!("unix:path={}", folder.path("no-bus").display());
    command.env("DBUS_SYSTEM_BUS_ADDRESS", nowhere);
    command
}
