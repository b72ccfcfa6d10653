//! A scanner's ICC profile in place of its matrix.

use crate::support::*;

/// `colprof -am` of ArgyllCMS 2.3.1 made it, from a simulated scan of 24 patches with `channel-mixing`.
const PROFILE: &[u8] = include_bytes!("../fixtures/channel-mixing.icc");
const COLOUR: [f32; 3] = [0.6, 0.1, 0.3];

fn worst_error(scan: &Picture) -> f64 {
    largest((0..3).map(|own| (scan.channel(own).mean() - f64::from(COLOUR[own])).abs()))
}

#[test]
fn a_profile_by_argyll_undoes_filters_that_overlap() {
    let keys = "length-mm = 3\nwidth-mm = 3\ncalibration.lines = 16\n\
                simulation.defects = ['channel-mixing']";
    let original = Picture::from_fn(24, 24, 3, |_, _, colour| COLOUR[colour]);
    let trial = Trial::new("tcd2569bfg", keys, &original, 300.0);
    trial.folder.write("rig.icc", PROFILE);
    assert!(worst_error(&trial.scan(300, "")) > 0.05);

    trial.folder.tool("record trial --br-x 2 --br-y 2 --encoding Linear -o a.ccdrec").succeeded();
    trial.folder.tool("process a.ccdrec --profile rig.icc --depth 16 -o a.pnm").succeeded();
    assert!(worst_error(&Picture::load(trial.folder.path("a.pnm"))) < 0.006);

    trial.configure("colour.profile = 'rig.icc'");
    assert!(worst_error(&trial.scan(300, "")) < 0.006);

    trial.configure("colour.profile = 'rig.icc'\ncolour.matrix = [[1,0,0], [0,1,0], [0,0,1]]");
    assert!(trial.run(300, "").stderr.contains("takes the place of \"matrix\""));
}
