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
    /// The pixels that a group's surroundings hold.
    pub fn region(map: &DustMap, group: &Group) -> Region {
        map.cells.region(group.columns.clone(), group.rows.clone()).grown(RIM + CONTEXT)
    }

    /// Reads those of some groups at once, and works each out as it is asked for.
    pub fn read<'a>(
        store: &PlaneStore,
        visible: &'a [usize],
        model: &'a InfraredModel,
        map: &'a DustMap,
        groups: &'a [Group],
    ) -> Result<impl Iterator<Item = Self> + use<'a>> {
        let regions: Vec<Region> = groups.iter().map(|group| Self::region(map, group)).collect();
        let in_infrared = |&region: &Region| {
            region.moved(model.registration.at(region).map(|offset| offset.round() as isize))
        };
        let moved: Vec<Region> = regions.iter().map(in_infrared).collect();
        let infrared = Tile::read_all(store, model.plane, &moved)?;
        let read =
            |&plane: &usize| Ok((plane, Tile::read_all(store, plane, &regions)?.into_iter()));
        let mut planes: Vec<_> = visible.iter().map(read).collect::<Result<_>>()?;
        let size = [store.width(), store.height()];
        Ok(groups.iter().zip(infrared).map(move |(group, infrared)| {
            let tiles = planes.iter_mut().filter_map(|(plane, all)| Some((*plane, all.next()?)));
            Self::new(tiles.collect(), &infrared, size, (model, map), group)
        }))
    }

    /// From the light of each visible plane and of the infrared, in a picture of this size.
    fn new(
        visible: Vec<(usize, Tile)>,
        infrared: &Tile,
        [picture_width, picture_height]: [usize; 2],
        (model, map): (&InfraredModel, &DustMap),
        group: &Group,
    ) -> Self {
        let (region, weight) = (Self::region(map, group), 1.0 / visible.len() as f32);
        let offset = model.registration.at(region);
        let mut shade = infrared.resampled(offset.map(|offset| offset - offset.round()));

        let (mut planes, mut evidence) = (Vec::new(), Evidence::default());
        let mut mean = Tile { width: region.width, values: vec![0.0; shade.values.len()] };
        for (plane, mut tile) in visible {
            if plane == model.dye_plane {
                evidence.weigh(&tile, &shade, model.dye_share);
            }
            tile.take_density();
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
        let columns = usable(region.left, region.width, picture_width);
        for (y, row) in usable(region.top, region.height, picture_height) {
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
        Self { region, planes, mean, shade, height, likely_height, is_own }
    }

    pub fn is_usable(&self, at: usize) -> bool {
        self.height[at] > f32::MIN
    }
}
