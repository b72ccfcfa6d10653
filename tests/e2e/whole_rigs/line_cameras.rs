//! Aravis's fake camera, in a drawn format and on a drawn motion, with or without lost packets.

use std::sync::LazyLock;

use super::case::{Case, Outcome, Played, must_be_right, verdict};
use super::dice::Dice;
use super::resemblance::{self, Allowed, mirrored};
use super::texture::Texture;
use crate::genicam::fake::{Fake, Loss};
use crate::machines::{Build, Firmware, Machine};
use crate::support::{Picture, tool};

/// The fake's line, of which ten pixels make a millimetre.
const WIDTH: usize = 64;
const ROWS: usize = 20;
const ROW_DELAY: usize = 3;
const FORMATS: [&str; 8] =
    ["Mono8", "Mono10p", "Mono12Packed", "Mono16", "RGB8", "BGRa8", "RGB12", "RGB16"];
const ALLOWED: Allowed = Allowed {
    level: 0.02,
    balance: 0.01,
    place: [0.05, 0.2],
    registration: [0.05, 0.1],
    column: 0.008,
    row: 0.008,
    sample: 0.03,
    margin: 0,
};

/// There is one in a process.
static CAMERA: LazyLock<&Fake> = LazyLock::new(Fake::line_camera);

/// What colour rows that lie `DELAY` apart see, as the first is at `row`.
fn view<const DELAY: usize>(x: usize, row: f64, colour: usize) -> f64 {
    static TEXTURE: LazyLock<Texture> = LazyLock::new(|| Texture::draw(&mut Dice::new(1)));
    0.45 + 0.4 * TEXTURE.layer(colour, x as f64 / 3.0, (row - (DELAY * colour) as f64) / 3.0)
}

/// With a black level and uneven gains, which need references.
fn uneven(x: usize, reflectance: f64, exposure_ms: f64) -> f64 {
    0.03 + reflectance * exposure_ms * (0.9 + 0.01 * (x * 7 % 11) as f64)
}

pub fn play(case: &mut Case) -> Played {
    let (camera, dice) = (*CAMERA, &mut case.dice);
    let (format, motion) = (dice.pick(&FORMATS), dice.pick(&["none", "free-running", "gcode"]));
    let channels = if format.starts_with("Mono") { 1 } else { 3 };
    let has_delay = channels == 3 && motion != "none" && dice.chance(0.6);
    let (has_references, mirror) = (dice.chance(0.6), dice.chance(0.4));
    let firmware = dice.pick(&[Firmware::Grbl, Firmware::Marlin]);
    let machine = (motion == "gcode")
        .then(|| Machine::new(Build { resets_on_open: false, ..Build::new(firmware) }));
    let keys = match (motion, &machine) {
        (_, Some(machine)) => format!("{}motion.travel-mm = [-5, 15]\n", machine.keys()),
        ("none", _) => String::new(),
        _ => "motion = { kind = \"free-running\", speed-mm-s = 50 }\n".into(),
    };
    let exposure = if has_references { "" } else { "ExposureTime = 500\n" };
    let features = format!("PixelFormat = {format:?}\nHeight = {}\n", dice.pick(&[4, 8, 16]));
    let width = dice.whole(32..=WIDTH);
    let left = dice.whole(0..=WIDTH - width);
    let top = if motion == "none" { 0 } else { dice.whole(0..=20) };
    let stops = if has_references { dice.pick(&[0.0, -0.5, -1.0]) } else { 0.0_f64 };
    let loss = dice.maybe(0.25, |dice| dice.pick(&[Loss::SomePackets, Loss::WholeBlock]));
    case.configure(&format!(
        "[rig.camera]\nboard = \"genicam\"\naddress = \"127.0.0.1\"\noptical-dpi = 254\n\
         length-mm = 5\nmirror = {mirror}\ncalibration.lines = 16\n{}{keys}\
         [rig.camera.features]\n{features}{exposure}",
        if has_delay { format!("row-delay = {ROW_DELAY}\n") } else { String::new() },
    ));

    let mut scene = camera.scene();
    scene.view = if has_delay { view::<ROW_DELAY> } else { view::<0> };
    scene.response = if has_references { uneven } else { |_, reflectance, _| reflectance };
    scene.carriage = machine.as_ref().map(Machine::gauge);
    (scene.rows_per_second, scene.loss) = ((motion == "free-running").then_some(500.0), None);
    drop(scene);
    for (reflectance, flag) in [(0.9, "--white"), (0.0, "--dark")] {
        if has_references {
            camera.scene().at_rest = Some(reflectance);
            case.run(tool(), &format!("calibrate camera {flag}")).succeeded();
        }
    }
    camera.scene().at_rest = None;
    camera.scene().loss = loss;
    case.log += &format!("# The loss is {loss:?}.\n");
    let [l, t, x, y] =
        [left, top, width, ROWS].map(|pixels| (pixels as f64 / 10.0 - 1e-4).max(0.0));
    let stops_option =
        if stops == 0.0 { String::new() } else { format!("--exposure-stops={stops}") };
    let run = case.scanimage(
        "camera",
        &format!(
            "--depth 16 --encoding Linear --resolution 254 {stops_option} \
             -l {l:.5} -t {t:.5} -x {x:.5} -y {y:.5}"
        ),
    );
    machine.iter().for_each(Machine::assert_unharmed);

    let causes: &[&str] = if loss.is_some() { &["lines were lost"] } else { &[] };
    let mut remarks = vec!["taken again"];
    remarks.extend((!has_references).then_some("no references"));
    if !must_be_right(&run, causes, &remarks)? {
        return Ok(vec![Outcome::Named]);
    }
    let whole = Picture::from_fn(WIDTH, ROWS, channels, |x, y, colour| {
        (stops.exp2() * view::<0>(x, (top + y) as f64, colour)) as f32
    });
    let expected = if mirror { mirrored(&whole) } else { whole }.crop(left, 0, width, ROWS);
    Ok(vec![verdict(&resemblance::faults(&run.picture(), &expected, &ALLOWED))?])
}

#[test]
fn spoilt_pictures_of_a_line_camera_do_not_pass() {
    let expected = Picture::from_fn(WIDTH, ROWS, 3, |x, y, c| view::<0>(x, y as f64, c) as f32);
    assert_eq!(resemblance::unseen_faults(&expected, &ALLOWED), [""; 0]);
}
