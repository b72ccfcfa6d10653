//! Charge that spills from a full photosite along its line.

/// Moves some `part` of each charge beyond `full` into the neighbours, half to each side. Those
/// pass on the same part of what overfills them in turn, and the rest drains away.
pub fn bloom(charges: &mut [f32], full: f32, part: f32) {
    let own: Vec<f32> = charges.iter().map(|charge| (charge - full).max(0.0) / 2.0).collect();
    charges.iter_mut().for_each(|charge| *charge = charge.min(full));
    let spill = |carried: f32, (charge, own): (&mut f32, &f32)| {
        let taken = carried.min(full - *charge);
        *charge += taken;
        part * (carried - taken + own)
    };
    charges.iter_mut().zip(&own).fold(0.0, spill);
    charges.iter_mut().zip(&own).rev().fold(0.0, spill);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overfull_photosite_fills_its_neighbours_one_after_another() {
        let mut charges = [0.0, 0.0, 0.0, 9.0, 0.0, 0.0, 0.25];
        bloom(&mut charges, 1.0, 0.5);
        assert_eq!(charges, [0.0, 0.5, 1.0, 1.0, 1.0, 0.5, 0.25]);
    }
}
