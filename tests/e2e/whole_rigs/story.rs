//! One seed's story: an owner builds a rig on our board, scans, edits it, and scans again.

use super::case::{Case, Outcome, Played, check_fit, must_be_right, verdict};
use super::configuration::{self, NAME, SENSOR_FILE};
use super::extras::{self, Extras};
use super::original::Original;
use super::references::References;
use super::rig::{Rig, White};
use super::scan::{Scan, source};
use super::tolerances::Tolerances;
use super::{causes, edits, judge};
use crate::support::tool;

const SCANS: usize = 3;
const NOT_CLEANED: &str = "dust was not removed";

pub fn play(case: &mut Case) -> Played {
    let rig = edits::new_rig(&mut case.dice);
    Story::new(case, rig).play()
}

/// The same, mostly on film, with [`Extras`] in each scan.
pub fn play_extras(case: &mut Case) -> Played {
    let mut rig = edits::new_rig(&mut case.dice);
    rig.scans_only_film |= rig.stations.len() == 1 && case.dice.chance(0.8);
    rig.wants_infrared = case.dice.chance(0.9);
    Story { has_extras: true, ..Story::new(case, rig) }.play()
}

pub struct Story<'a> {
    pub case: &'a mut Case,
    pub rig: Rig,
    has_extras: bool,
    /// For the flatbed and for film.
    references: [Option<References>; 2],
    configuration: String,
}

impl<'a> Story<'a> {
    pub fn new(case: &'a mut Case, rig: Rig) -> Self {
        let (references, configuration) = Default::default();
        Self { case, rig, has_extras: false, references, configuration }
    }

    /// Plays it up to its end, or up to the first fault.
    fn play(&mut self) -> Played {
        let mut outcomes = Vec::new();
        for number in 0..SCANS {
            for _ in 0..if number == 0 { 0 } else { self.case.dice.whole(1..=2) } {
                self.edit();
            }
            let station = self.case.dice.whole(0..=self.rig.stations.len() - 1);
            let was_told = outcomes.last() == Some(&Outcome::Named);
            let can_scan = !self.wants_references(station, was_told) || self.calibrate(station)?;
            outcomes.push(if can_scan { self.scan(station)? } else { Outcome::Named });
        }
        Ok(outcomes)
    }

    fn edit(&mut self) {
        let name = edits::edit_rig(&mut self.rig, &mut self.case.dice);
        self.case.log += &format!("# The owner changes {name}.\n");
        // Whoever builds another scanner, or another holder, starts afresh.
        if ["everything", "film", "source"].contains(&name) {
            self.references = [None, None];
            let by_hand = self.case.folder.path(&format!("state/ccdscan/{NAME}/by-hand"));
            _ = std::fs::remove_dir_all(by_hand);
        }
    }

    pub fn references(&self, station: usize) -> Option<&References> {
        let is_by_hand = self.rig.stations[station].white == White::ByHand;
        self.references[station].as_ref().filter(|_| is_by_hand)
    }

    /// An owner seldom forgets them, and takes them again after any message.
    fn wants_references(&mut self, station: usize, was_told: bool) -> bool {
        let remembers = self.case.dice.chance(0.96);
        self.rig.stations[station].white == White::ByHand
            && self.references(station).map_or(remembers, |references| {
                was_told || references.are_of_another_world(&self.rig, station)
            })
    }

    /// Takes references by hand. It gives false if the tool refuses, for a cause that fits.
    pub fn calibrate(&mut self, station: usize) -> Result<bool, String> {
        let has_lamp = self.rig.stations[station].lamp.is_some();
        let covers_lens = !has_lamp && self.case.dice.chance(0.9);
        let steps = [("white", "--white"), ("covered", "--dark")];
        for (view, flag) in &steps[..1 + usize::from(covers_lens)] {
            self.configure(&format!("simulation.view = {view:?}"));
            let arguments = format!("calibrate {NAME} {flag} {}", source(&self.rig, station));
            let run = self.case.run(tool(), &arguments);
            if run.status != Some(0) {
                check_fit(&run.stderr, &causes::of_references(&self.rig, station))?;
                return Ok(false);
            }
        }
        let has_dark = has_lamp || covers_lens;
        self.references[station] = Some(References { rig: self.rig.clone(), has_dark });
        Ok(true)
    }

    fn scan(&mut self, station: usize) -> Result<Outcome, String> {
        let calibrated = self.references(station).map_or(&self.rig, |it| &it.rig).clone();
        let dice = &mut self.case.dice;
        let mut scan = Scan::draw(&self.rig, &calibrated, station, dice);
        if self.has_extras {
            scan.extras = Extras::draw(&self.rig, &scan, dice);
        }
        let original = Original::draw(&self.rig, &scan, dice);
        let (picture, dpi) = original.picture(&self.rig, &scan);
        picture.save(self.case.folder.path("original.pnm"));
        self.configure(&format!(
            "simulation.original = \"original.pnm\"\nsimulation.original-dpi = {dpi}\n\
             simulation.negative = {}",
            scan.negative
        ));
        let brightness =
            self.references(station).map_or(1.0, |it| it.brightness(&self.rig, station));
        let expected = original.expected(&self.rig, &scan, brightness);
        let mut options = scan.options(&self.rig);
        if scan.extras.makes_positive {
            options += &extras::film_values(&expected.strength);
        }
        let run = self.case.scanimage(NAME, &options);

        let (rig, references) = (&self.rig, self.references(station));
        let causes = causes::of_scan(rig, &scan, references);
        let mut remarks = causes::false_alarms(rig, &scan);
        // The simulator shows such an original in infrared too, so dust removal must leave it alone.
        // A window this small may hold too few edges to tell that, and then has its troughs repaired.
        remarks.extend(scan.extras.removes_dust.then_some(NOT_CLEANED));
        let was_cleaned = scan.extras.removes_dust && !run.stderr.contains(NOT_CLEANED);
        if !must_be_right(&run, &causes, &remarks)? || was_cleaned {
            return Ok(Outcome::Named);
        }
        let mut picture = run.picture();
        if scan.extras.makes_positive {
            picture = extras::negative_of(&picture, &expected.strength);
        }
        let allowed = Tolerances::new(rig, &scan, references, &expected);
        verdict(&judge::faults(&picture, &expected, &allowed))
    }

    /// Writes the rig's files, and logs the lines that are new.
    pub fn configure(&mut self, view: &str) {
        let text = configuration::text(&self.rig, view);
        self.case.folder.configure(&text);
        self.case.folder.write(SENSOR_FILE, self.rig.sensor.file.to_string());
        let sensor = &self.rig.sensor;
        let text =
            format!("# {} with the pixels {:?}\n{text}", sensor.name(), sensor.span("line.active"));
        for (sign, own, other) in
            [("-", &self.configuration, &text), ("+", &text, &self.configuration)]
        {
            let lines = own.lines().filter(|line| other.lines().all(|it| it != *line));
            self.case.log.extend(lines.map(|line| format!("{sign} {line}\n")));
        }
        self.configuration = text;
    }
}
