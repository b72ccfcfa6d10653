//! Long use in one process of replay rigs, film, serial boards on G-code axes, and line cameras.
//!
//! Each scan is read to its end, cancelled, abandoned or harmed. Whatever it gives must be what an
//! undisturbed scan gave, which `whole_rigs` holds against the original.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::Instant;

use super::api::*;
use super::{Holdings, as_frontend, heap_bytes};
use crate::genicam::fake::{Fake, Loss};
use crate::genicam::isolated;
use crate::machines::{Build, Firmware, Machine, Mishap};
use crate::serial_boards::board::{Board, Model};
use crate::serial_boards::sensor::View;
use crate::serial_boards::wire::Fault;
use crate::whole_rigs::captures::Job;
use crate::whole_rigs::dice::Dice;

const JAMMED: Status = 6;

/// A rig, and the words of the options that are set on it.
type Choice = (String, Vec<(&'static str, i32)>);

/// Rigs of one kind, with whatever emulates them.
trait Bench {
    /// By how many 8-bit counts two scans may differ.
    const NOISE: u8;
    const FAILURES: &[Status];

    fn new() -> Self;
    fn choose(&self, dice: &mut Dice) -> Choice;
    /// Opens the rig, or one like it, with a fault in store for its next scan.
    fn open_harmed<'a>(&self, backend: &'a Backend, rig: &str, dice: &mut Dice) -> Device<'a>;
    /// Undoes that, once the rig is closed.
    fn mend(&self) {}
}

/// The pictures of a scan as far as they came, and the status that ended it.
struct Pictures(Vec<Vec<u8>>, Status);

/// Reads a scan to its end, or until it has more than `most` bytes.
fn read(device: &Device, most: usize) -> Pictures {
    let (mut pictures, mut total) = (Vec::<Vec<u8>>::new(), 0);
    let has_frames = device.word("find-frames") == 1;
    loop {
        match device.start() {
            GOOD => pictures.push(Vec::new()),
            NO_DOCS if has_frames => return Pictures(pictures, EOF),
            status => return Pictures(pictures, status),
        }
        let status = loop {
            match device.read(4096) {
                Ok(bytes) if total <= most => {
                    total += bytes.len();
                    pictures.last_mut().unwrap().extend(bytes);
                }
                Ok(_) => break GOOD,
                Err(status) => break status,
            }
        };
        if status != EOF || !has_frames {
            return Pictures(pictures, status);
        }
    }
}

impl Pictures {
    /// Whether they are the `whole` ones, or the start of them if the scan did not end by itself.
    fn agree(&self, whole: &[Vec<u8>], noise: u8) -> bool {
        let sizes = |pictures: &[Vec<u8>]| pictures.iter().map(Vec::len).collect::<Vec<_>>();
        let (own, theirs) = (self.0.concat(), whole.concat());
        (self.1 != EOF || sizes(&self.0) == sizes(whole))
            && own.len() <= theirs.len()
            && own.iter().zip(theirs).all(|(own, theirs)| own.abs_diff(theirs) <= noise)
    }
}

fn apply(device: &Device, (_, options): &Choice) {
    device.set_word("depth", 8).unwrap();
    device.set_text("encoding", "Linear").unwrap();
    for &(name, word) in options {
        device.set_word(name, word).unwrap();
    }
}

/// Gives how many scans were whole, cut off by the frontend, and failed.
fn soak<B: Bench>(backend: &Backend, scans: usize, dice: &mut Dice) -> [usize; 3] {
    let (bench, mut undisturbed, mut counts) = (B::new(), HashMap::new(), [0; 3]);
    let mut open: Option<(String, Device)> = None;
    for scan in 0..scans {
        let choice = bench.choose(dice);
        let rig = &choice.0;
        let (whole, time) = undisturbed.entry(choice.clone()).or_insert_with(|| {
            open = None;
            let (device, began) = (backend.open(rig), Instant::now());
            apply(&device, &choice);
            let Pictures(whole, status) = read(&device, usize::MAX);
            assert_eq!(status, EOF, "{choice:?}");
            assert!(whole.iter().flatten().any(|&byte| byte > 2 * B::NOISE), "{choice:?} is blank");
            (whole, began.elapsed())
        });
        let fate = dice.pick(&["whole", "whole", "cancelled", "interrupted", "closed", "harmed"]);
        let device = match open.take().filter(|(name, _)| name == rig && fate != "harmed") {
            Some((_, device)) => device,
            None if fate == "harmed" => bench.open_harmed(backend, rig, dice),
            None => backend.open(rig),
        };
        apply(&device, &choice);
        let part = dice.real(0.0..1.0);
        let (pictures, endings) = match fate {
            "whole" => (read(&device, usize::MAX), &[][..]),
            "harmed" => (read(&device, usize::MAX), B::FAILURES),
            "interrupted" => std::thread::scope(|scope| {
                scope.spawn(|| {
                    std::thread::sleep(time.mul_f64(part * part));
                    device.cancel();
                });
                (read(&device, usize::MAX), &[CANCELLED][..])
            }),
            _ => (read(&device, (part * whole.concat().len() as f64) as usize), &[GOOD][..]),
        };
        let (status, case) = (pictures.1, format!("scan {scan}, {fate}: {choice:?}"));
        assert!(status == EOF || endings.contains(&status), "status {status} in {case}");
        assert!(pictures.agree(whole, B::NOISE), "a wrong picture in {case}");
        counts[usize::from(status != EOF) + usize::from(B::FAILURES.contains(&status))] += 1;
        match fate {
            "closed" => drop(device),
            "harmed" => {
                drop(device);
                bench.mend();
            }
            _ => {
                device.cancel();
                open = Some((rig.clone(), device));
            }
        }
    }
    counts
}

fn assert_nothing_leaks<B: Bench>(scans: usize) {
    let (backend, dice) = (Backend::load(), &mut Dice::new(1));
    // Tables that are made once a process are no leak.
    soak::<B>(&backend, scans / 4, dice);
    let (before, heap) = (Holdings::now(), heap_bytes());
    let [whole, cut_off, failed] = soak::<B>(&backend, scans, dice);
    let (after, heap_after) = (Holdings::now(), heap_bytes());
    eprintln!("{whole} whole, {cut_off} cut off, {failed} failed; heap {heap} to {heap_after}");
    assert!(whole > scans / 5 && cut_off > scans / 5 && failed > 0);
    assert_eq!(after, before);
    assert!(heap_after < heap + 1024);
}

/// Drawn captures with their rescues. A file is cut short under a rig that is open.
struct Replays(Vec<String>);

impl Replays {
    const CAPTURES: u64 = 24;

    fn save() -> Vec<(String, String)> {
        let jobs = (0..Self::CAPTURES).map(|seed| (seed, Job::draw(&mut Dice::new(seed))));
        let save = |(seed, job): (u64, Job)| {
            let name = format!("capture-{seed}");
            (job.save_as_rig(Path::new("."), &name), name)
        };
        jobs.filter(|(_, job)| !job.may_be_refused()).map(save).collect()
    }

    fn first_file(rig: &str) -> String {
        format!("{rig}/raw/9.dat")
    }
}

impl Bench for Replays {
    const NOISE: u8 = 0;
    const FAILURES: &[Status] = &[INVAL, IO_ERROR];

    fn new() -> Self {
        let (rigs, names): (String, _) = Self::save().into_iter().unzip();
        fs::write("ccdscan.conf", rigs).unwrap();
        Self(names)
    }

    fn choose(&self, dice: &mut Dice) -> Choice {
        (dice.pick(&self.0), vec![("resolution", dice.pick(&[400, 1200]))])
    }

    fn open_harmed<'a>(&self, backend: &'a Backend, rig: &str, dice: &mut Dice) -> Device<'a> {
        let (device, path) = (backend.open(rig), Self::first_file(rig));
        let bytes = fs::read(&path).unwrap();
        fs::write(format!("{rig}.kept"), &bytes).unwrap();
        fs::write(&path, &bytes[..dice.whole(0..=bytes.len() / 2)]).unwrap();
        device
    }

    fn mend(&self) {
        for rig in self.0.iter().filter(|rig| fs::exists(format!("{rig}.kept")).unwrap()) {
            fs::rename(format!("{rig}.kept"), Self::first_file(rig)).unwrap();
        }
    }
}

#[test]
#[ignore = "slow: make test-all"]
fn replay_rigs_with_rescues_leak_nothing_and_give_no_wrong_picture() {
    as_frontend("", || assert_nothing_leaks::<Replays>(300));
}

/// Two dusty negatives under a small sensor, and the same rig with each fault of the link.
struct Film;

impl Film {
    const FAULTS: [&str; 4] = ["unplug", "silence", "corrupt-byte", "reset"];

    fn rigs() -> String {
        let rig = |name: &str, faults: &[&str]| {
            format!(
                "[rig.{name}]\nboard = 'simulated'\nsensor = '{}/tests/fixtures/sensor-1.toml'\n\
                 source = 'Transparency Adapter'\nwidth-mm = 38\nlength-mm = 43\n\
                 film.infrared-output = 3\ncalibration.lines = 8\n\
                 simulation = {{ noise = false, faults = {faults:?}, fault-line = 200, film = {{ \
                 format = 'half-frame', corner-mm = [1.5, 2], specks-per-cm2 = 10, frames = [{{}}, {{}}] }} }}\n",
                env!("CARGO_MANIFEST_DIR")
            )
        };
        rig("strip", &[]) + &Self::FAULTS.map(|fault| rig(fault, &[fault])).concat()
    }
}

impl Bench for Film {
    const NOISE: u8 = 2;
    const FAILURES: &[Status] = &[IO_ERROR];

    fn new() -> Self {
        Self
    }

    fn choose(&self, dice: &mut Dice) -> Choice {
        let [exposures, positive, dust, frames] =
            dice.pick(&[[1, 1, 1, 1], [2, 0, 1, 1], [1, 1, 0, 0], [3, 0, 0, 0], [2, 1, 1, 0]]);
        let options = vec![
            ("resolution", 200),
            ("exposures", exposures),
            ("make-positive", positive),
            ("remove-dust", dust),
            ("find-frames", frames),
        ];
        ("strip".into(), options)
    }

    fn open_harmed<'a>(&self, backend: &'a Backend, _: &str, dice: &mut Dice) -> Device<'a> {
        backend.open(dice.pick(&Self::FAULTS))
    }
}

#[test]
#[ignore = "slow: make test-all"]
fn film_with_frames_dust_and_exposures_leaks_nothing_and_gives_no_wrong_picture() {
    as_frontend(&Film::rigs(), || assert_nothing_leaks::<Film>(80));
}

/// A serial board on a G-code axis, with a white strip.
struct Serial(Board, Machine);

impl Bench for Serial {
    const NOISE: u8 = 5;
    const FAILURES: &[Status] = &[IO_ERROR, JAMMED];

    fn new() -> Self {
        let board = Board::new(Model::RosselUsb);
        let machine = Machine::new(Build { resets_on_open: false, ..Build::new(Firmware::Grbl) });
        board.state().parts.sensor.view = View::Carriage(machine.gauge());
        board.state().parts.sensor.height = 1.0;
        let rig = format!(
            "[rig.bench]\nboard = 'serial'\nport = {:?}\nprofile = 'rossel-usb'\n\
             optical-dpi = 400\nwidth-mm = 24\nlength-mm = 0.6\ncalibration.lines = 8\n\
             white-strip-mm = [-10, -6]\n{}motion.travel-mm = [-12, 5]\n",
            board.port(),
            machine.keys()
        );
        fs::write("ccdscan.conf", rig).unwrap();
        Self(board, machine)
    }

    fn choose(&self, dice: &mut Dice) -> Choice {
        ("bench".into(), vec![("resolution", dice.pick(&[200, 400]))])
    }

    fn open_harmed<'a>(&self, backend: &'a Backend, rig: &str, dice: &mut Dice) -> Device<'a> {
        let (device, moment) = (backend.open(rig), dice.whole(1..=6));
        if dice.chance(0.5) {
            let faults = [Fault::Lose(2), Fault::Add(1), Fault::Silence, Fault::Unplug];
            self.0.plan([(3 * moment, dice.pick(&faults))]);
        } else {
            let mishaps = [Mishap::Alarm, Mishap::Error, Mishap::Reset, Mishap::Unplug];
            self.1.plan(dice.pick(&mishaps), moment);
        }
        device
    }

    fn mend(&self) {
        self.1.assert_unharmed();
        self.0.plan([]);
        self.0.state().parts.wire.mend();
        self.1.put_back();
    }
}

#[test]
#[ignore = "slow: make test-all"]
fn a_serial_board_on_a_gcode_axis_leaks_nothing_and_gives_no_wrong_picture() {
    as_frontend("", || assert_nothing_leaks::<Serial>(48));
}

/// Aravis's fake camera, which loses packets.
struct Camera(&'static Fake);

impl Bench for Camera {
    const NOISE: u8 = 0;
    const FAILURES: &[Status] = &[IO_ERROR];

    fn new() -> Self {
        static CAMERA: std::sync::OnceLock<&Fake> = std::sync::OnceLock::new();
        Self(CAMERA.get_or_init(Fake::line_camera))
    }

    fn choose(&self, dice: &mut Dice) -> Choice {
        ("camera".into(), vec![("resolution", dice.pick(&[100, 254]))])
    }

    fn open_harmed<'a>(&self, backend: &'a Backend, rig: &str, dice: &mut Dice) -> Device<'a> {
        self.0.scene().loss = Some(dice.pick(&[Loss::SomePackets, Loss::WholeBlock]));
        backend.open(rig)
    }

    fn mend(&self) {
        self.0.scene().loss = None;
    }
}

#[test]
#[ignore = "slow: make test-all"]
fn a_line_camera_leaks_nothing_and_gives_no_wrong_picture() {
    const RIG: &str = "[rig.camera]\nboard = 'genicam'\naddress = '127.0.0.1'\noptical-dpi = 254\n\
                       length-mm = 10\nfeatures = { PixelFormat = 'RGB8', ExposureTime = 500 }\n";
    isolated(|| _ = as_frontend(RIG, || assert_nothing_leaks::<Camera>(100)));
}
