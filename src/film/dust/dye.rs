//! How much of the picture shows in infrared: a little for most dyes, and all of it for silver.

use super::cells::Cells;
use super::tile::{DENSEST_SURE, density};
use crate::error::Result;
use crate::film::store::PlaneStore;
use crate::measure::{median, quantile};
use crate::stop::Stop;

/// A block is the median of this many samples each way, a cell apart, which leaves out dust.
const BLOCK: usize = 3;
/// Blocks are compared with others this many blocks away, near enough for the light to be even.
const DISTANCE: usize = 2;
/// A smaller difference between two blocks may be grain.
const LEAST_CONTRAST: f32 = 0.12;
const FEWEST_PAIRS: usize = 8;
/// A block this near the thinnest may be bare light, and one this far from it may be the holder.
const BARE: f32 = 0.06;
const OPAQUE: f32 = 3.0;

/// The density that infrared gains for each unit that the `dye` plane gains, or 0 on blank film.
pub fn dye_share(
    store: &PlaneStore,
    [dye, infrared]: [usize; 2],
    cells: Cells,
    stop: &Stop,
) -> Result<f32> {
    let columns = store.width() / (BLOCK * cells.size);
    let dye = blocks(store, dye, cells.size, stop)?;
    let infrared = blocks(store, infrared, cells.size, stop)?;
    let thinnest = |blocks: &[f32]| quantile(&mut blocks.to_vec(), 0.002);
    let (least_dye, least_infrared) = (thinnest(&dye), thinnest(&infrared));
    let is_film = |at: usize| {
        (least_dye + BARE..DENSEST_SURE).contains(&dye[at])
            && infrared[at] < least_infrared + OPAQUE
    };

    let across = (0..dye.len()).filter(|at| at % columns >= DISTANCE).map(|at| (at, at - DISTANCE));
    let along = (DISTANCE * columns..dye.len()).zip(0..);
    let pairs = across.chain(along).filter(|&(one, other)| is_film(one) && is_film(other));
    let mut slopes: Vec<f32> = pairs
        .map(|(one, other)| (infrared[one] - infrared[other], dye[one] - dye[other]))
        .filter(|(_, contrast)| contrast.abs() > LEAST_CONTRAST)
        .map(|(shown, contrast)| shown / contrast)
        .collect();
    Ok(if slopes.len() < FEWEST_PAIRS { 0.0 } else { median(&mut slopes).max(0.0) })
}

/// The density of each block of a plane, row after row.
fn blocks(store: &PlaneStore, plane: usize, spacing: usize, stop: &Stop) -> Result<Vec<f32>> {
    let (mut blocks, mut rows) = (Vec::new(), [const { Vec::new() }; BLOCK]);
    let place = |block: usize, sample: usize| (block * BLOCK + sample) * spacing + spacing / 2;
    for y in 0..store.height() / (BLOCK * spacing) {
        stop.check()?;
        for (sample, row) in rows.iter_mut().enumerate() {
            store.read(plane, place(y, sample)..place(y, sample) + 1, row)?;
        }
        blocks.extend((0..store.width() / (BLOCK * spacing)).map(|x| {
            let mut samples: [f32; BLOCK * BLOCK] =
                std::array::from_fn(|n| rows[n / BLOCK][place(x, n % BLOCK)]);
            density(median(&mut samples))
        }));
    }
    Ok(blocks)
}
