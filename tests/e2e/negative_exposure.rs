//! `film-type = Negative Film` among things that are no film: bare light and infrared.

use crate::support::Folder;

/// The strip's straight edges lie along the quick scan's pixels.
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

#[test]
fn infrared_is_warned_of_only_when_it_is_saturated() {
    let folder = Folder::new("");
    for (infrared, options, is_saturated) in [
        (50_000, "--make-positive", false),
        (50_000, "--digital-gain 2", false),
        (u16::MAX, "--make-positive", true),
    ] {
        let pixel = |at: u16| [30_000 + at % 997, 16_000 + at % 499, 9_000 + at % 251, infrared];
        let pixels: Vec<[u16; 4]> = (0..40_000).map(pixel).collect();
        folder.write("film.raw", bytemuck::cast_slice(&pixels));
        let run = folder.tool(&format!(
            "process film.raw --width 200 --colours interleaved --order rgbi --optical-dpi 1200 \
             {options} --remove-dust -o out.png"
        ));
        let warnings = &run.succeeded().stderr;
        assert_eq!(warnings.contains("infrared is saturated"), is_saturated, "{warnings}");
        assert!(
            !warnings.contains("over-exposed") && !warnings.contains("highlights are"),
            "{warnings}"
        );
    }
}
