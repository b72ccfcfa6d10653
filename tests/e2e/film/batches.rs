//! A strip's frames through SANE, as each kind of frontend asks for them.

use std::time::{Duration, Instant};

use super::strip::*;
use crate::conformance::api::{Backend, CANCELLED, Device, GOOD, NO_DOCS};
use crate::conformance::as_frontend;
use crate::support::Picture;

const DEFAULTS: &str = "defaults = { make-positive = true, find-frames = true }";

/// A rig with three frames and no noise, so that each scan of a frame is the same.
fn three_frames() -> Strip {
    let keys = format!("simulation.noise = false\n{DEFAULTS}");
    Strip { keys, dpi: 150.0, ..Strip::of(&[TULIPS, ROOM, FLOWER]) }
}

/// The next frame, which must be as large as the parameters said after its start.
#[track_caller]
fn next_frame(device: &Device) -> Vec<u8> {
    assert_eq!(device.start(), GOOD);
    let promised = device.parameters();
    let bytes = device.read_all(32 * 1024).unwrap();
    assert_eq!(bytes.len(), promised.bytes());
    bytes
}

/// How many files with no name this process holds open.
fn temporary_files() -> usize {
    let links =
        std::fs::read_dir("/proc/self/fd").unwrap().flat_map(|it| it.unwrap().path().read_link());
    links.filter(|target| target.to_string_lossy().ends_with("(deleted)")).count()
}

#[test]
fn scanimage_takes_the_same_frames_as_process_and_ends_by_itself() {
    let folder = three_frames().rig();
    let run = folder.scanimage("strip", "--batch=scan-%d.pnm");
    assert!(
        run.succeeded().messages().is_empty() && run.stderr.contains("3 pages scanned"),
        "{}",
        run.stderr
    );
    folder.tool("record strip -o strip.ccdrec").succeeded();
    process(&folder, "strip.ccdrec --make-positive --find-frames -o frame-%d.pnm");
    for number in 1..=3 {
        let [scan, frame] =
            ["scan", "frame"].map(|it| Picture::load(folder.path(&format!("{it}-{number}.pnm"))));
        assert!(scan.max_difference(&frame) <= 0.004 && scan.deviation() > 0.1);
    }
    let single = folder.scanimage("strip", "");
    assert!(single.succeeded().messages()[0].contains("only 1 of the strip's 3 frames"));
}

#[test]
fn a_batch_goes_on_past_a_cancel_between_pages_and_a_new_one_scans_afresh() {
    as_frontend(&three_frames().configuration(), || {
        let backend = Backend::load();
        let device = backend.open("strip");
        let frames = [(); 3].map(|()| next_frame(&device));
        assert!(frames[0] != frames[1] && frames[1] != frames[2]);
        assert_eq!((device.start(), temporary_files()), (NO_DOCS, 0));

        for frame in &frames {
            assert!(next_frame(&device) == *frame, "a cancel after each page");
            device.cancel();
        }
        assert_eq!(device.start(), NO_DOCS);

        next_frame(&device);
        device.cancel();
        device.set_word("depth", 8).unwrap();
        assert!(next_frame(&device) == frames[0], "a new document, with the same options");

        assert_eq!(device.start(), GOOD);
        device.read(100).unwrap();
        device.cancel();
        assert!(next_frame(&device) == frames[0], "a cancel within a frame");

        device.set_word("depth", 16).unwrap();
        assert_eq!(next_frame(&device).len(), 2 * frames[0].len());
        let rest =
            std::iter::from_fn(|| (device.start() == GOOD).then(|| device.read_all(1 << 20)));
        assert_eq!(rest.count(), 2, "a changed option");

        device.set_word("preview", 1).unwrap();
        device.scan().unwrap();
    });
}

#[test]
fn a_cancel_during_the_scan_ends_the_start_and_frees_the_disk() {
    let strip = Strip { dpi: 2400.0, keys: format!("{DEFAULTS}\n"), ..three_frames() };
    as_frontend(&strip.configuration(), || {
        let backend = Backend::load();
        let device = backend.open("strip");
        device.set_word("resolution", 2400).unwrap();
        let wait_for_files = |count: usize| {
            let deadline = Instant::now() + Duration::from_secs(120);
            while temporary_files() != count {
                assert!(Instant::now() < deadline, "there were never {count} temporary files");
                std::thread::sleep(Duration::from_millis(5));
            }
        };
        std::thread::scope(|scope| {
            scope.spawn(|| {
                wait_for_files(1);
                device.cancel();
            });
            assert_eq!(device.start(), CANCELLED);
        });
        wait_for_files(0);
    });
}
