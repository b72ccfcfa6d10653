//! A replay rig that stays open while its files are replaced.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use sane_ccdscan::internals::replay::{Player, Replay};
use sane_ccdscan::internals::rig::Config;
use sane_ccdscan::internals::{Scanner, Stop};

use crate::support::Folder;

/// Saves an even picture, which is dated by its count so that no two share a tick of the clock.
fn save(folder: &Folder, name: &str, lines: usize, count: u16) {
    folder.write(name, format!("P2 16 {lines} 65535 {}", format!("{count} ").repeat(16 * lines)));
    let date = SystemTime::UNIX_EPOCH + Duration::from_secs(count.into());
    File::open(folder.path(name)).unwrap().set_modified(date).unwrap();
}

fn open(folder: &Folder, keys: &str) -> Scanner {
    folder.configure(&format!(
        "[rig.r]\nboard = 'replay'\nraw = 'raw'\noptical-dpi = 300\n{keys}\n\
         defaults = {{ depth = 16, encoding = 'Linear', resolution = 300 }}"
    ));
    Scanner::open(&Config::load(&folder.path("ccdscan.conf")).unwrap().rig("r").unwrap()).unwrap()
}

fn first_count(scanner: &mut Scanner) -> sane_ccdscan::Result<u16> {
    scanner.start()?;
    Ok(u16::from_ne_bytes(scanner.read(2)?.try_into().unwrap()))
}

#[test]
fn a_new_capture_is_measured_anew() {
    let folder = Folder::new("");
    save(&folder, "raw", 16, 10_000);
    let mut scanner = open(&folder, "auto-levels = true");
    for count in [10_000, 40_000, 20_000] {
        save(&folder, "raw", 16, count);
        let level = f64::from(first_count(&mut scanner).unwrap()) / 65535.0;
        assert!((level - 0.9).abs() < 0.02, "{count}: {level}");
    }
}

#[test]
fn a_new_reference_is_used_and_one_that_is_gone_still_serves() {
    let folder = Folder::new("");
    save(&folder, "raw", 16, 10_000);
    save(&folder, "dark", 2, 1000);
    let mut scanner = open(&folder, "dark = 'dark'");
    save(&folder, "dark", 2, 3000);
    assert_eq!(first_count(&mut scanner).unwrap(), 7000);
    fs::remove_file(folder.path("dark")).unwrap();
    assert_eq!(first_count(&mut scanner).unwrap(), 7000);
}

#[test]
fn a_capture_of_another_size_is_refused_until_it_fits_again() {
    let folder = Folder::new("");
    save(&folder, "raw/1.pgm", 16, 10_000);
    let mut scanner = open(&folder, "");
    save(&folder, "raw/2.pgm", 16, 20_000);
    let refusal = first_count(&mut scanner).unwrap_err().to_string();
    assert!(refusal.contains("another size or kind; open the rig again"), "{refusal}");
    fs::remove_file(folder.path("raw/1.pgm")).unwrap();
    assert_eq!(first_count(&mut scanner).unwrap(), 20_000);
}

#[test]
fn a_file_that_changes_between_its_measuring_and_its_scan_is_refused() {
    let folder = Folder::new("");
    save(&folder, "raw", 16, 10_000);
    let replay = Replay { raw: folder.path("raw"), ..Replay::default() };
    let player = Player::open(&replay, &Stop::default()).unwrap();
    save(&folder, "raw", 16, 20_000);
    let refusal = first_count(&mut Scanner::new(Box::new(player)).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("changed while it was being read"), "{refusal}");
}
