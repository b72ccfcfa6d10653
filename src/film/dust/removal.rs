//! The steps of the cleaning, in order.

use std::collections::VecDeque;

use super::cells::Cells;
use super::dye::dye_share;
use super::fill::{Repaired, repair};
use super::infrared::InfraredModel;
use super::map::{DustMap, Group};
use super::registration::Registration;
use super::shadow::{Shadow, ShadowWeights};
use super::speck::Specks;
use super::surroundings::Surroundings;
use super::tile::{Region, light};
use crate::error::{Error, Result};
use crate::film::store::PlaneStore;
use crate::line::{Channel, Dpi};
use crate::stop::Stop;

/// Film whose picture shows more strongly than this in infrared cannot be cleaned.
const MOST_DYE_SHARE: f32 = 0.25;
const SILVER_SHARE: f32 = 0.7;
/// The usual shadow is learnt from up to this many groups, in this many rounds.
const EXAMPLES: usize = 24;
const LESSONS: usize = 3;
/// Groups are read together until their surroundings have this many pixels.
const BATCH_PIXELS: usize = 200_000;
/// Repairing more of a picture than this is worth a warning.
const MOST_REPAIRED: f64 = 0.1;

/// What the cleaning found and did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DustReport {
    /// The density that infrared has for each unit of red's.
    pub dye_share: f32,
    /// How much further across and along the infrared lay in the middle of the picture, in pixels.
    pub offset: [f32; 2],
    /// The pixels that were changed, and those of them that were mostly hidden.
    pub repaired_pixels: u64,
    pub filled_pixels: u64,
    pub warnings: Vec<String>,
}

/// Cleans the visible planes of `store` in place. Pixels that no blemish dims keep their bits.
pub fn remove_dust(
    store: &mut PlaneStore,
    resolution: Option<Dpi>,
    stop: &Stop,
) -> Result<DustReport> {
    let infrared = store.plane_of(Channel::Infrared);
    let visible: Vec<usize> =
        (0..store.channels().len()).filter(|&it| Some(it) != infrared).collect();
    let (Some(plane), 1..=3) = (infrared, visible.len()) else {
        return Err(Error::invalid("remove-dust needs a visible picture and its infrared plane"));
    };
    let (width, height) = (store.width(), store.height());
    let mut report = DustReport::default();
    if width * height == 0 {
        return Ok(report);
    }
    let cells = Cells::new(width, height, resolution);
    let dye_plane = store.plane_of(Channel::Red).unwrap_or(visible[0]);
    let dye_share = dye_share(store, [dye_plane, plane], cells, stop)?;
    report.dye_share = dye_share;
    if dye_share > MOST_DYE_SHARE {
        let film =
            if dye_share > SILVER_SHARE { "silver black-and-white film" } else { "Kodachrome" };
        report.warnings.push(format!(
            "dust was not removed: {:.0} % of the picture shows in infrared, as it does on {film}, or when visible light reaches the infrared plane",
            100.0 * dye_share
        ));
        return Ok(report);
    }
    let registration = Registration::find(store, [dye_plane, plane], cells, stop)?;
    report.offset = registration.at(Region::new(0..width, 0..height));
    let model = InfraredModel { plane, dye_plane, dye_share, registration };
    let map = DustMap::new(store, &model, cells, stop)?;
    if let Some(flaw) = map.flaw() {
        report.warnings.push(format!("dust was not removed: the infrared plane {flaw}"));
        return Ok(report);
    }
    let cleaner = Cleaner { visible, model, map, stop };
    cleaner.clean(store, cleaner.usual_weights(store)?, &mut report)?;
    let share = report.repaired_pixels as f64 / (width * height) as f64;
    if share > MOST_REPAIRED {
        report.warnings.push(format!(
            "infrared showed dust on {:.0} % of the picture, and its repair may have cost detail; clean the film, or compare with a scan without remove-dust",
            100.0 * share
        ));
    }
    Ok(report)
}

struct Cleaner<'a> {
    visible: Vec<usize>,
    model: InfraredModel,
    map: DustMap,
    stop: &'a Stop,
}

/// New light for some pixels of one row, in each visible plane.
struct Run {
    row: usize,
    column: usize,
    planes: [Vec<f32>; 3],
}

impl Run {
    fn new(region: Region, pixels: &[Repaired]) -> Self {
        let [column, row] = region.place(pixels[0].at).map(|it| it as usize);
        let lights = |plane: usize| pixels.iter().map(|it| light(it.densities[plane])).collect();
        Self { row, column, planes: std::array::from_fn(lights) }
    }
}

impl Cleaner<'_> {
    fn read<'a>(
        &'a self,
        store: &PlaneStore,
        groups: &'a [Group],
    ) -> Result<impl Iterator<Item = (Surroundings, Specks)> + use<'a>> {
        self.stop.check()?;
        let (map, all) =
            (&self.map, Surroundings::read(store, &self.visible, &self.model, &self.map, groups)?);
        Ok(all.map(|around| {
            let specks = Specks::find(&around, map);
            (around, specks)
        }))
    }

    /// The groups in order, in batches that are read together.
    fn batches(&self) -> impl Iterator<Item = &[Group]> {
        let area = |group: &Group| {
            let Region { width, height, .. } = Surroundings::region(&self.map, group);
            width * height
        };
        let mut pixels = self.map.groups.first().map_or(0, area);
        self.map.groups.chunk_by(move |_, next| {
            let fits = pixels + area(next) <= BATCH_PIXELS;
            pixels = area(next) + if fits { pixels } else { 0 };
            fits
        })
    }

    /// How this scanner's infrared usually shows a blemish, from the plainest ones.
    fn usual_weights(&self, store: &PlaneStore) -> Result<ShadowWeights> {
        let mut groups: Vec<&Group> = self.map.groups.iter().collect();
        groups.sort_by(|one, other| other.height.total_cmp(&one.height));
        let mut shadows = Vec::new();
        let plain = groups.len().div_ceil(2).min(4 * EXAMPLES);
        for group in groups[..plain].iter().step_by(plain.div_ceil(EXAMPLES).max(1)) {
            for (around, specks) in self.read(store, std::slice::from_ref(*group))? {
                let largest = specks.own.iter().max_by_key(|speck| speck.pixels.len());
                shadows.extend(largest.map(|speck| {
                    Shadow::new(&around, &specks, speck, ShadowWeights::SAME, self.map.noise)
                }));
            }
        }
        let mut usual = ShadowWeights::SAME;
        for _ in 0..LESSONS {
            let mut learnt = Vec::new();
            for shadow in &mut shadows {
                self.stop.check()?;
                shadow.weights = usual;
                shadow.fit(true);
                learnt.push(shadow.weights);
            }
            usual = ShadowWeights::usual(&learnt).unwrap_or(usual);
        }
        Ok(usual)
    }

    fn clean(
        &self,
        store: &mut PlaneStore,
        usual: ShadowWeights,
        report: &mut DustReport,
    ) -> Result<()> {
        // A repair waits until no later group will read its rows, since each needs them uncleaned.
        let mut waiting = VecDeque::<Run>::new();
        for groups in self.batches() {
            for (around, specks) in self.read(store, groups)? {
                let is_passed = |run: &mut Run| (run.row as isize) < around.region.top;
                while let Some(run) = waiting.pop_front_if(is_passed) {
                    self.write(store, &run)?;
                }
                for speck in specks.own.iter().filter(|speck| !speck.ring.is_empty()) {
                    self.stop.check()?;
                    let mut shadow = Shadow::new(&around, &specks, speck, usual, self.map.noise);
                    shadow.fit(false);
                    let repaired = repair(&around, &specks, speck, &shadow.dimmings());
                    report.repaired_pixels += repaired.len() as u64;
                    report.filled_pixels +=
                        repaired.iter().filter(|it| it.is_filled).count() as u64;
                    let runs = repaired.chunk_by(|one, next| one.at + 1 == next.at);
                    waiting.extend(runs.map(|pixels| Run::new(around.region, pixels)));
                }
            }
        }
        waiting.iter().try_for_each(|run| self.write(store, run))
    }

    fn write(&self, store: &mut PlaneStore, run: &Run) -> Result<()> {
        self.stop.check()?;
        let mut planes = self.visible.iter().zip(&run.planes);
        planes.try_for_each(|(&plane, light)| store.replace(plane, run.row, run.column, light))
    }
}
