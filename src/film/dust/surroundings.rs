//! All planes around one group of cells, with the infrared brought exactly into place.

use super::infrared::{EVIDENCE_REACH, Evidence, InfraredModel};
use super::map::{DustMap, Group};
use super::tile::{RESAMPLING_REACH, Region, Tile};
use crate::error::Result;
use crate::film::store::PlaneStore;

/// The pixels at the rim that filters have spoilt.
const RIM: usize = RESAMPLING_REACH + EVIDENCE_REACH;
/// Clean film this far around the group's cells is there to be learnt from.
const CONTEXT: usize = 5;

/// A blemish has edges in the picture too, so beside one this part of the doubt about edges is dropped.
const LENIENCY: f32 = 0.45;

pub struct Surroundings {
    pub region: Region,
    /// The density of each visible plane, and their mean.
    pub planes: Vec<Tile>,
    pub mean: Tile,
    /// Infrared's density above clean film's.
    pub shade: Tile,
    /// How far that is surely above it, after smoothing. It is the least of numbers
    /// on pixels that are not to be used: at the rim, off the picture and off the film.
    pub height: Tile,
    /// How far it is likely to be above it.
    pub likely_height: Tile,
    /// Whether it falls to this group to repair a pixel.
    pub is_own: Vec<bool>,
}

impl Surroundings {
    pub fn read(
        store: &PlaneStore,
        visible: &[usize],
        model: &InfraredModel,
        map: &DustMap,
        group: &Group,
    ) -> Result<Self> {
        let region = map.cells.region(group.columns.clone(), group.rows.clone());
        let region = region.grown(RIM + CONTEXT);
        let offset = model.registration.at(region);
        let whole = offset.map(|offset| offset.round() as isize);
        let infrared = Tile::read(store, model.plane, region.moved(whole))?;
        let mut shade = infrared.resampled(offset.map(|offset| offset - offset.round()));

        let (mut planes, mut evidence) = (Vec::new(), Evidence::default());
        let mut mean = Tile { width: region.width, values: vec![0.0; shade.values.len()] };
        for &plane in visible {
            let mut tile = Tile::read(store, plane, region)?;
            if plane == model.dye_plane {
                evidence.weigh(&tile, &shade, model.dye_share);
            }
            tile.take_density();
            let weight = 1.0 / visible.len() as f32;
            mean.values.iter_mut().zip(&tile.values).for_each(|(mean, it)| *mean += weight * it);
            planes.push(tile);
        }
        shade.take_density();

        let mut height = Tile { width: region.width, values: vec![f32::MIN; shade.values.len()] };
        let mut likely_height = height.clone();
        let mut is_own = vec![false; shade.values.len()];
        // Each pixel that is clear of the rim and on the picture, with its cell's column or row.
        let usable = |first: isize, length: usize, count: usize| -> Vec<(usize, usize)> {
            let places =
                (RIM..length - RIM).filter_map(|at| Some((at, at.checked_add_signed(first)?)));
            places.filter(|it| it.1 < count).map(|(at, it)| (at, it / map.cells.size)).collect()
        };
        let columns = usable(region.left, region.width, store.width());
        for (y, row) in usable(region.top, region.height, store.height()) {
            for &(x, column) in &columns {
                let (at, cell) = (y * region.width + x, row * map.cells.columns + column);
                height.values[at] = evidence.least_excess[at] - map.ceilings[cell];
                let doubt = evidence.excess[at] - evidence.least_excess[at];
                likely_height.values[at] = height[at] + LENIENCY * doubt;
                if height[at] > map.threshold {
                    height.values[at] -= model.dye_share * evidence.spill_from_afar(at);
                }
                is_own[at] = map.owners[cell] == group.number;
                // A blemish dims the dye plane too, so the dye's share took a part of it away.
                let excess = shade[at] - model.dye_share * evidence.dye[at] - map.levels[cell];
                shade.values[at] = excess / (1.0 - model.dye_share);
            }
        }
        Ok(Self { region, planes, mean, shade, height, likely_height, is_own })
    }

    pub fn is_usable(&self, at: usize) -> bool {
        self.height[at] > f32::MIN
    }
}
