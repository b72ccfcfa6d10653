//! An emulated serial board, on an emulated G-code axis or standing still, and what may befall them.

use std::time::Duration;

use super::case::{Case, Outcome, Played, Words, must_be_right, verdict};
use super::dice::Dice;
use super::resemblance::{self, Allowed, mirrored};
use crate::machines::{Build, Firmware, Machine, Mishap};
use crate::serial_boards::board::{Board, Model};
use crate::serial_boards::sensor::{FIRST_ACTIVE, PIXELS_A_MM, View, original};
use crate::serial_boards::wire::Fault;
use crate::support::{Picture, tool};

/// The photograph's width, to which the line is cut.
const WIDTH: usize = 384;
const ROWS: usize = 14;
const ALLOWED: Allowed = Allowed {
    level: 0.02,
    balance: 0.01,
    place: [0.1, 0.3],
    registration: [0.1; 2],
    column: 0.015,
    row: 0.012,
    sample: 0.06,
    margin: 0,
};
const MISHAPS: [(Mishap, &str); 5] = [
    (Mishap::Alarm, "alarm"),
    (Mishap::Error, "with the error"),
    (Mishap::Reset, "was reset"),
    (Mishap::Silence, "fell silent"),
    (Mishap::Unplug, "unplugged"),
];

#[derive(Debug)]
struct Rig {
    model: Model,
    axis: Option<Build>,
    has_strip: bool,
    mirror: bool,
    /// In pixels of the sensor, from home.
    bed_top: usize,
}

struct Scan {
    /// In pixels, from the bed's corner.
    corner: [usize; 2],
    width: usize,
    samples: usize,
    stops: f64,
}

impl Rig {
    fn draw(dice: &mut Dice) -> Self {
        // At its own baud rate, this one would take minutes.
        let models: Vec<Model> =
            Model::ALL.into_iter().filter(|&model| model != Model::RosselUart).collect();
        let axis = dice.maybe(0.8, |dice| Build {
            resets_on_open: dice.chance(0.3),
            axis: dice.pick(&['X', 'Y', 'Z']),
            backlash_mm: dice.pick(&[0.0, 0.25]),
            was_left_untidy: dice.chance(0.3),
            ..Build::new(dice.pick(&[Firmware::Grbl, Firmware::Marlin]))
        });
        Self {
            model: dice.pick(&models),
            has_strip: axis.is_some() && dice.chance(0.4),
            mirror: dice.chance(0.4),
            bed_top: if axis.is_some() { dice.whole(0..=100) } else { 0 },
            axis,
        }
    }

    fn configuration(&self, board: &Board, machine: Option<&Machine>) -> String {
        let motion = machine.zip(self.axis.as_ref()).map(|(machine, build)| {
            let (keys, backlash) = (machine.keys(), build.backlash_mm);
            format!("{keys}motion.backlash-mm = {backlash}\nmotion.travel-mm = [-14, 25]\n")
        });
        // This board sends no pixel before the first active one.
        let first = if self.model == Model::Yx { 0 } else { FIRST_ACTIVE };
        format!(
            "[rig.bench]\nboard = \"serial\"\nport = {:?}\nprofile = {:?}\noptical-dpi = 400\n\
             layout.active = {:?}\nmirror = {}\norigin-mm = [0, {}]\nlength-mm = 8\n\
             calibration.lines = 12\n{}{}",
            board.port(),
            self.model.profile(),
            [first, first + WIDTH - 1],
            self.mirror,
            self.bed_top as f64 / PIXELS_A_MM,
            if self.has_strip { "white-strip-mm = [-12, -6]\n" } else { "" },
            motion.unwrap_or_default(),
        )
    }

    fn expected(&self, scan: &Scan) -> Picture {
        let whole = original((WIDTH, ROWS), (self.bed_top + scan.corner[1]) as f64, 1.0);
        let whole = if self.mirror { mirrored(&whole) } else { whole };
        // With no axis, each row is the same line.
        let row = |y| if self.axis.is_some() { y } else { 0 };
        let brightness = scan.stops.exp2() as f32;
        Picture::from_fn(scan.width, ROWS, 1, |x, y, _| {
            brightness * whole.at(scan.corner[0] + x, row(y), 0)
        })
    }
}

impl Scan {
    fn draw(rig: &Rig, dice: &mut Dice) -> Self {
        let width = dice.whole(150..=WIDTH);
        let top = if rig.axis.is_some() { dice.whole(0..=100) } else { 0 };
        Self {
            corner: [dice.whole(0..=WIDTH - width), top],
            width,
            samples: dice.pick(&[1, 1, 2]),
            stops: dice.pick(&[0.0, 0.0, -0.5, -1.0]),
        }
    }

    fn options(&self) -> String {
        let mm = |pixels: usize| (pixels as f64 / PIXELS_A_MM - 1e-4).max(0.0);
        let ([left, top], [width, height]) = (self.corner.map(mm), [self.width, ROWS].map(mm));
        format!(
            "--depth 16 --encoding Linear --resolution 400 --samples {} --exposure-stops={} \
             -l {left:.5} -t {top:.5} -x {width:.5} -y {height:.5}",
            self.samples, self.stops
        )
    }
}

/// Plans a fault or none, and gives the words that would name it.
fn plan_fault(case: &mut Case, board: &Board, machine: Option<&Machine>) -> Words {
    let (dice, late) = (&mut case.dice, Duration::from_millis(300));
    match (dice.whole(0..=9), machine) {
        (0, Some(machine)) => {
            let ((mishap, words), at_move) = (dice.pick(&MISHAPS), dice.whole(1..=ROWS));
            case.log += &format!("# {mishap:?} at move {at_move}\n");
            machine.plan(mishap, at_move);
            vec![words]
        }
        (1..=3, _) => {
            let (bytes, line) = (dice.pick(&[1, 2, 3000]), dice.whole(1..=2 * ROWS));
            let (fault, words) = dice.pick(&[
                (Fault::Lose(bytes), "lines were lost"),
                (Fault::Add(bytes), "lines were lost"),
                (Fault::Stall(late), "lines were lost"),
                (Fault::Silence, "stopped sending lines"),
                (Fault::Unplug, "was unplugged"),
            ]);
            case.log += &format!("# {fault:?} at line {line}\n");
            board.plan([(line, fault)]);
            vec![words]
        }
        _ => Vec::new(),
    }
}

pub fn play(case: &mut Case) -> Played {
    let rig = Rig::draw(&mut case.dice);
    case.log += &format!("# {rig:?}\n");
    let (board, machine) = (Board::new(rig.model), rig.axis.clone().map(Machine::new));
    case.configure(&rig.configuration(&board, machine.as_ref()));
    let show = |view| board.state().parts.sensor.view = view;
    // A slit narrows the view to one row, so that a line from a neighbouring row would show.
    board.state().parts.sensor.height = 1.0;
    for (view, flag) in [(View::White, "--white"), (View::Covered, "--dark")] {
        if !rig.has_strip {
            show(view);
            case.run(tool(), &format!("calibrate bench {flag}")).succeeded();
        }
    }
    show(match &machine {
        Some(machine) => View::Carriage(machine.gauge()),
        None => View::Belt(0.0, std::time::Instant::now()),
    });
    let scan = Scan::draw(&rig, &mut case.dice);
    let causes = plan_fault(case, &board, machine.as_ref());
    let run = case.scanimage("bench", &scan.options());
    machine.iter().for_each(Machine::assert_unharmed);
    if !must_be_right(&run, &causes, &["asked for again", "taken again"])? {
        return Ok(vec![Outcome::Named]);
    }
    Ok(vec![verdict(&resemblance::faults(&run.picture(), &rig.expected(&scan), &ALLOWED))?])
}

#[test]
fn spoilt_pictures_of_a_serial_rig_do_not_pass() {
    let expected = original((WIDTH, ROWS), 40.0, 1.0);
    assert_eq!(resemblance::unseen_faults(&expected, &ALLOWED), [""; 0]);
}
