//! What may be wrong with a scan, by the words that would name it. With none, a scan is healthy.

use super::case::Words;
use super::light::Light;
use super::references::References;
use super::rig::{Motion, Rig, White, gap};
use super::scan::Scan;

#[derive(Default)]
struct Causes(Words);

impl Causes {
    fn add(&mut self, is_present: bool, words: &[&'static str]) {
        self.0.extend(words.iter().filter(|_| is_present));
    }
}

/// What may keep a station from being calibrated by hand, in all its modes.
pub fn of_references(rig: &Rig, station: usize) -> Words {
    let mut causes = Causes::default();
    strips(&mut causes, rig);
    for mode in rig.sensor.modes() {
        for in_colour in [false, rig.has_colour_at(station)] {
            light(&mut causes, rig, station, &Light::new(rig, station, &mode, in_colour));
        }
        if rig.infrared_output(station).is_some() {
            light(&mut causes, rig, station, &Light::infrared(rig, &mode));
        }
    }
    causes.0
}

pub fn of_scan(rig: &Rig, scan: &Scan, references: Option<&References>) -> Words {
    let mut causes = Causes::default();
    let calibrated = references.map_or(rig, |it| &it.rig);
    strips(&mut causes, rig);
    for mode in &scan.modes {
        let own = scan.light(calibrated, mode);
        let before = causes.0.len();
        light(&mut causes, rig, scan.station, &own);
        if scan.extras.removes_dust {
            let infrared = Light { slots: own.slots, ..Light::infrared(calibrated, mode) };
            light(&mut causes, rig, scan.station, &infrared);
            motion(&mut causes, rig, scan, &infrared);
        }
        causes.add(
            references.is_some() && causes.0.len() > before,
            &["no references", "needs references"],
        );
        let present = scan.light(rig, mode);
        let shortest_ms = present.shortest_ms;
        causes.add(scan.exposure.is_some_and(|it| it.ms < shortest_ms), &["an exposure of"]);
        motion(&mut causes, rig, scan, &own);
        if references.is_some_and(|it| it.outdating_edits(rig, scan.station).contains(&"lamp")) {
            motion(&mut causes, rig, scan, &present);
        }
        // Colours that share an input share its gain, and the weakest needs 2 % of full scale.
        let passed = if scan.negative { [1.0, 0.52, 0.26] } else { [1.0; 3] };
        let levels = [0, 1, 2].map(|colour| own.fill[colour] * passed[colour] / scan.gains[colour]);
        let strongest = levels.into_iter().fold(0.0, f64::max);
        let is_weak = levels.iter().any(|&level| level < 0.08 * strongest.max(0.25));
        // A gain near 6 takes a black that jumps by 0.8 % of 3 V beyond its 2000 counts of room.
        let fill = levels.into_iter().fold(1.0, f64::min);
        causes.add(rig.has("black-jumps") && fill < 0.4, &["black is clipped"]);
        causes.add((own.slots > 1.0 || rig.sensor.is_area()) && is_weak, &["too dim"]);
    }
    if rig.stations[scan.station].white == White::ByHand {
        causes.add(references.is_none(), &["no references", "needs references"]);
    }
    if let Some(references) = references {
        let edits = references.outdating_edits(rig, scan.station);
        // Only an RGB lamp gives a grey sensor the references for colour.
        causes.add(edits.contains(&"lamp"), &["no references"]);
        causes.add(!references.has_dark, &["no dark"]);
        causes.0.extend(edits);
    }
    causes.add(rig.has("flicker") && !scan.uses_patch(rig), &["light flickers"]);
    causes.add(scan.exposure_factor() > 2.0, &["saturated", "brighter than full scale"]);
    let has_odd_black = rig.has("unequal-taps") && rig.taps() == 1;
    causes.add(has_odd_black, &["and layout.taps"]);
    // A dark that is scaled to a longer exposure has that difference scaled too.
    causes.add(has_odd_black && scan.extras.exposures > 1, &["black is clipped"]);
    if scan.extras.removes_dust {
        let lamp = rig.stations[scan.station].lamp;
        // Infrared's slot lasts as long as a negative's blue one, and gathers as much dark signal.
        causes.add(scan.negative && lamp.is_some_and(|it| it.is_rgb), &["saturated in infrared"]);
        // Bands in the infrared pass for scratches.
        causes.add(rig.has("black-jumps"), &["infrared showed dust on"]);
        causes.add(rig.infrared_output(scan.station).is_none(), &["infrared"]);
        causes.add(lamp.is_some_and(|it| !it.is_rgb && !it.dimmable), &["harm a tube"]);
    }
    causes.add(scan.negative && rig.is_conveyor(), &["scan the film twice"]);
    causes.0
}

/// Warnings that a healthy rig is known to get, after which its picture must still be right.
pub fn false_alarms(rig: &Rig, scan: &Scan) -> Words {
    let (mut alarms, exposures) = (Causes::default(), scan.extras.exposures);
    // In a long exposure, this sensor's uneven dark signal shows in its few shielded pixels.
    let is_long = rig.sensor.name() == "tcd1304" && (exposures > 1 || scan.negative);
    alarms.add(is_long, &["shielded pixels are stuck"]);
    alarms.0
}

/// A strip that cannot work makes the whole rig unusable.
fn strips(causes: &mut Causes, rig: &Rig) {
    for strip in rig.stations.iter().filter_map(|station| station.strip()) {
        let is_on_a_bed = rig.stations.iter().any(|station| gap(strip, station.bed(1)) < 0.0);
        causes.add(is_on_a_bed || strip[1] - strip[0] < rig.depth(), &["white-strip-mm"]);
    }
}

fn light(causes: &mut Causes, rig: &Rig, station: usize, light: &Light) {
    let station = &rig.stations[station];
    // The converter's range is 2 V or 4 V, its gain is at most 6, and 3 % of it counts as light.
    let range = if rig.sensor.number("signal.saturation-v") > 2.0 { 4.0 } else { 2.0 };
    let volts = light.least_fill() * rig.sensor.number("signal.min-saturation-v");
    let is_dim = 6.0 * volts * station.white_reflectance / range < 2.0 * 0.03;
    let is_dead = rig.world.dead_lamp && station.lamp.is_some();
    causes.add(is_dim || is_dead, &["light reaches", "no light", "too dim", "unlit", "no film"]);
    causes.add(light.may_be_too_strong(), &["saturated"]);
    let is_unsteady = rig.has("flicker") || rig.has("lamp-drift");
    causes.add(is_unsteady && station.patch.is_none(), &["lamp still changes", "lamp is steady"]);
}

fn motion(causes: &mut Causes, rig: &Rig, scan: &Scan, light: &Light) {
    let pitches = scan.pitches(rig);
    match rig.motion {
        Motion::Stepper(stepper) => {
            causes.add(stepper.steps_per_pitch * pitches < 4.0, &["motor steps"]);
            let needed = stepper.backlash_mm + rig.mm(rig.depth() + 4.0 * pitches) + 0.2;
            causes.add(stepper.room_mm < needed, &["travel-mm"]);
        }
        Motion::Encoder { counts_per_pitch, .. } => {
            causes.add(counts_per_pitch * pitches < 2.0, &["encoder counts"]);
        }
        Motion::FreeRunning { ms_per_pitch, .. } => {
            // Infrared keeps its exposure when the colours get less.
            let least = f64::from(u8::from(scan.extras.removes_dust));
            let exposure_ms =
                1.15 * light.longest_exposure_ms() * scan.exposure_factor().max(least);
            let exposure_ms = exposure_ms.max(scan.exposure.map_or(0.0, |it| it.ms));
            let readout_ms = rig.sensor.longest_readout_ms();
            // A shutter opens only after the readout.
            let has_shutter = rig.sensor.has_shutter();
            let period_ms =
                if has_shutter { exposure_ms + readout_ms } else { exposure_ms.max(readout_ms) };
            let cycle_ms = light.slots * period_ms * scan.extras.slowness();
            causes.add(cycle_ms / ms_per_pitch / pitches > 1.5, &["blurs the picture"]);
        }
        Motion::None => {}
    }
}
