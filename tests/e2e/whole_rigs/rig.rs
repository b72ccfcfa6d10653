//! What a rig is made of. Places are in pixel pitches, so that a rig keeps its shape at any scale.

use super::sensor::{Sensor, Span};

#[derive(Clone)]
pub struct Rig {
    pub sensor: Sensor,
    /// The `layout` table.
    pub active: Option<Span>,
    pub shielded: Option<Span>,
    pub taps: Option<usize>,
    pub inverted: bool,
    pub optical_dpi: f64,
    pub mirror: bool,
    /// The rig's `row-delay`, over the sensor's own.
    pub delay_factor: Option<f64>,
    pub motion: Motion,
    /// The rig's own, and perhaps that of its `film` table.
    pub stations: Vec<Station>,
    pub scans_only_film: bool,
    /// See [`Self::infrared_output`].
    pub wants_infrared: bool,
    pub calibration_lines: usize,
    pub max_exposure_ms: f64,
    /// Flaws of the optics, which the `colour` table corrects.
    pub rotation_degrees: f64,
    pub lateral_colour: f64,
    pub world: World,
}

/// What a driver can learn only by measuring.
#[derive(Clone, PartialEq)]
pub struct World {
    pub light: f64,
    pub seed: usize,
    pub noise: bool,
    pub defects: Vec<&'static str>,
    pub dead_lamp: bool,
}

#[derive(Clone, Copy)]
pub enum Motion {
    Stepper(Stepper),
    Encoder { counts_per_pitch: f64, reverse: bool, wander: f64, trigger: &'static str },
    FreeRunning { ms_per_pitch: f64, trigger: &'static str },
    None,
}

#[derive(Clone, Copy)]
pub struct Stepper {
    pub steps_per_pitch: f64,
    pub max_speed_mm_s: f64,
    pub acceleration_mm_s2: f64,
    pub reverse: bool,
    pub backlash_mm: f64,
    pub home_switch: &'static str,
    pub settle_ms: Option<f64>,
    /// How far the travel reaches beyond home, the beds and the strips.
    pub room_mm: f64,
}

#[derive(Clone, Copy)]
pub struct Station {
    pub origin: [f64; 2],
    pub size: [f64; 2],
    pub white: White,
    pub white_reflectance: f64,
    pub patch: Option<Span>,
    pub lamp: Option<Lamp>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum White {
    Strip([f64; 2]),
    Backing,
    ByHand,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Lamp {
    pub is_rgb: bool,
    /// A white lamp is on the first.
    pub outputs: [usize; 3],
    pub dimmable: bool,
}

impl Station {
    /// From where to where the bed lies, across the line (0) or along the travel (1).
    pub fn bed(&self, axis: usize) -> [f64; 2] {
        [self.origin[axis], self.origin[axis] + self.size[axis]]
    }

    pub fn strip(&self) -> Option<[f64; 2]> {
        if let White::Strip(ends) = self.white { Some(ends) } else { None }
    }

    pub fn has_rgb_lamp(&self) -> bool {
        self.lamp.is_some_and(|lamp| lamp.is_rgb)
    }
}

/// How far apart two stretches are, which is negative if they overlap.
pub fn gap(one: [f64; 2], other: [f64; 2]) -> f64 {
    (one[0] - other[1]).max(other[0] - one[1])
}

impl Rig {
    pub fn mm(&self, pitches: f64) -> f64 {
        pitches * 25.4 / self.optical_dpi
    }

    pub fn has(&self, defect: &str) -> bool {
        self.world.defects.contains(&defect)
    }

    pub fn active(&self) -> Span {
        self.active.unwrap_or_else(|| self.sensor.span("line.active"))
    }

    pub fn shielded(&self) -> Span {
        self.shielded.unwrap_or_else(|| self.sensor.span("line.shielded"))
    }

    pub fn taps(&self) -> usize {
        self.taps.unwrap_or(self.sensor.number("line.taps").max(1.0) as usize)
    }

    /// How many pitches the sensor sees, across the line and down an area sensor.
    pub fn view(&self) -> [f64; 2] {
        let count = |[first, last]: Span| (last + 1 - first) as f64;
        let frame = self.sensor.is_area().then(|| count(self.sensor.span("frame.active")));
        [count(self.active()), frame.unwrap_or(f64::INFINITY)]
    }

    /// Where some raw pixels look, counted as the bed's origin is.
    pub fn seen_by(&self, [first, last]: Span) -> [f64; 2] {
        let [from, to] = [first, last + 1].map(|edge| edge as f64 - self.active()[0] as f64);
        if self.mirror { [self.view()[0] - to, self.view()[0] - from] } else { [from, to] }
    }

    /// How many pitches a row sees a spot after the first one does.
    pub fn delay(&self, row: &str) -> f64 {
        let own = |row: &str| {
            self.sensor.number(&format!("rows.{row}.delay-lines"))
                * self.delay_factor.unwrap_or(1.0)
        };
        own(row) - self.sensor.rows().iter().map(|row| own(row)).fold(0.0, f64::min)
    }

    /// The pitches from the first row to the last.
    pub fn row_span(&self) -> f64 {
        self.sensor.rows().iter().map(|row| self.delay(row)).fold(0.0, f64::max)
    }

    /// The pitches of the travel that the rows see at one time, with the lens's blur.
    pub fn depth(&self) -> f64 {
        self.row_span() + self.sensor.photosite_lines() + 3.0
    }

    pub fn is_film(&self, station: usize) -> bool {
        station > 0 || self.scans_only_film
    }

    /// The output of the infrared lamp, at a station that can have one.
    pub fn infrared_output(&self, station: usize) -> Option<usize> {
        let can_have_it = self.wants_infrared && self.is_film(station) && !self.sensor.is_area();
        let lamp = self.stations[station].lamp.filter(|_| can_have_it)?;
        (0..4).find(|output| !lamp.outputs.contains(output))
    }

    pub fn has_colour_at(&self, station: usize) -> bool {
        self.sensor.has_filters() || self.stations[station].has_rgb_lamp()
    }

    pub fn is_conveyor(&self) -> bool {
        matches!(self.motion, Motion::Encoder { .. } | Motion::FreeRunning { .. })
    }

    /// Whether it is a line sensor that sees the same line in every row of a picture.
    pub fn stares(&self) -> bool {
        matches!(self.motion, Motion::None) && !self.sensor.is_area()
    }

    /// Whether anybody could build it, with the original in plain view. It may still work badly.
    pub fn is_legal(&self) -> bool {
        let [lit, shield] = ["line.active", "line.shielded"].map(|key| self.sensor.span(key));
        let within = |inner: Span, outer: Span| outer[0] <= inner[0] && inner[1] <= outer[1];
        within(self.active(), lit)
            && within(self.shielded(), shield)
            && (self.sensor.has_colour_rows() || self.delay_factor.is_none())
            && (matches!(self.motion, Motion::None) || !self.sensor.is_area())
            && !(self.scans_only_film && self.stations.len() > 1)
            // The simulated original ends 2 mm before the bed.
            && !(self.stares() && self.mm(self.depth()) > 2.0)
            && self.stations.iter().all(|it| self.is_in_view(it) && self.has_a_fit_white(it))
    }

    fn is_in_view(&self, station: &Station) -> bool {
        let [width, height] = self.view();
        let unlit = if self.has("unlit-edges") { 0.011 * width + 6.0 } else { 0.0 };
        let is_skewed = self.rotation_degrees != 0.0 || self.lateral_colour != 0.0;
        let is_inside = |[from, to]: [f64; 2], edge: f64| edge <= from && to <= width - edge;
        let is_beside = |patch| is_inside(patch, unlit) && gap(patch, station.bed(0)) >= 12.0;
        is_inside(station.bed(0), unlit + if is_skewed { 4.0 } else { 0.0 })
            && station.patch.is_none_or(|patch| is_beside(self.seen_by(patch)))
            && station.bed(1)[1] <= height
            && !(self.stares() && station.origin[1] > 0.0)
    }

    fn has_a_fit_white(&self, station: &Station) -> bool {
        let has_carriage = matches!(self.motion, Motion::Stepper(_));
        let Some(strip) = station.strip() else {
            return station.white == White::ByHand || !has_carriage;
        };
        // A strip that touches the bed truly lightens its edge.
        let shows = |it: &Station| {
            (-1.0..self.sensor.photosite_lines() / 2.0 + 20.0).contains(&gap(strip, it.bed(1)))
        };
        // A speck that stays in view cannot be told from a weak photosite.
        let outruns_dust = self.mm(strip[1] - strip[0] - self.depth())
            >= 1.5 + 4.0 * self.mm(self.sensor.photosite_lines());
        has_carriage && !self.stations.iter().any(shows) && (outruns_dust || !self.has("dust"))
    }
}
