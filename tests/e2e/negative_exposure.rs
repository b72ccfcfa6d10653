//! `film-type = Negative Film` on a strip whose straight edges lie along the quick scan's pixels.

use crate::support::Folder;

const RIG: &str = "[rig.strip]\nboard = 'simulated'\nsensor = 'tcd2569bfg'\n\
    source = 'Transparency Adapter'\noptical-dpi = 254\nwidth-mm = 38\nlength-mm = 44\n\
    calibration.lines = 16\nsimulation.film = { format = 'half-frame', corner-mm = [1.5, 1.5], \
    frames = [{ gap-mm = 2 }, { gap-mm = 2 }] }";

#[test]
fn the_base_comes_out_neutral_beside_the_fringes_of_bare_light() {
    let options = "--film-type Negative --depth 16 --encoding Linear --resolution 254";
    let gap = Folder::new(RIG).scan("strip", &format!("{options} -l 10 -t 22.1 -x 15 -y 0.8"));
    let levels = [0, 1, 2].map(|colour| gap.channel(colour).mean());
    assert!(levels.iter().all(|level| (level - 0.9).abs() < 0.02), "{levels:?}");
}
