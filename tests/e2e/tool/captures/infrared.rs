//! The infrared plane, wherever a file keeps it.

use std::time::Duration;

use sane_ccdscan::internals::line::{Channel, RawLine};
use sane_ccdscan::internals::plan::{LineSink, Prepared, Window};
use sane_ccdscan::internals::rig::Config;
use sane_ccdscan::internals::{Corrector, Stop, open_source};

use super::capture::{COUNT, Counts, LINES, WIDTH, capture, processed};
use super::writers::{TiffPage, dng, npy_of, tiff};
use crate::support::{Folder, Picture};

/// The infrared plane of the rig `r`, as the correction gives it.
fn infrared_plane(folder: &Folder) -> Picture {
    struct Plane(Corrector);
    impl LineSink for Plane {
        fn push(&mut self, line: &RawLine) -> sane_ccdscan::Result<()> {
            self.0.push(line)
        }

        fn wait_for_room(&mut self, _: Duration) -> bool {
            true
        }
    }
    let rig = Config::load(&folder.path("ccdscan.conf")).unwrap().rig("r").unwrap();
    let (mut source, stop) = (open_source(&rig).unwrap(), Stop::default());
    let mut settings = source.capabilities().default_settings();
    settings.resolution = 254;
    let window = Window::new(source.capabilities(), &settings).unwrap();
    let Prepared { plan, references } = source.prepare(&settings, window, &stop).unwrap();
    let mut plane =
        Plane(Corrector::of_channels(&plan, &references, &[Channel::Infrared]).unwrap());
    source.capture(&mut plane, &stop).and_then(|()| plane.0.finish()).unwrap();
    let mut samples = [Vec::new()];
    while plane.0.pull(&mut samples) {}
    let [samples] = samples;
    Picture { width: window.width, height: samples.len() / window.width, channels: 1, samples }
}

#[test]
fn infrared_is_found_in_each_of_its_places_and_leaves_the_colours_alone() {
    let (folder, [(_, colours), ..]) = (Folder::new(""), capture());
    let infrared = Counts::from_fn([LINES, WIDTH, 1], |y, x, _| (20_000 + 300 * y + x) as u16);
    let four = Counts::from_fn([LINES, WIDTH, 4], |y, x, c| {
        if c < 3 { colours.at(y, x, c) } else { infrared.at(y, x, 0) }
    });
    let [rgb, grey, rgbi] = [&colours, &infrared, &four].map(|counts| || TiffPage::of(counts));
    infrared.picture().save(folder.path("second.png"));
    for (file, key, value) in [
        (tiff(vec![rgbi().with(338, &[0])], false), "", ""),
        (tiff(vec![rgbi().with(338, &[2])], false), "order", "rgbi"),
        (dng(rgbi().with(262, &[34892])), "", ""),
        (tiff(vec![rgb(), grey()], false), "", ""),
        (tiff(vec![rgb(), TiffPage::thumbnail(), grey().with(254, &[4])], false), "", ""),
        (tiff(vec![TiffPage::thumbnail(), rgb().with(262, &[34892]), grey()], true), "", ""),
        (npy_of(&four), "", ""),
        (npy_of(&colours), "infrared", "second.png"),
    ] {
        folder.write("raw", file);
        let (flag, line) = match key {
            "" => Default::default(),
            _ => (format!("--{key} {value}"), format!("{key} = '{value}'")),
        };
        let (picture, said) = processed(&folder, &format!("raw {flag}"));
        assert!(picture.max_difference(&colours.picture()) <= COUNT && said.is_empty(), "{said}");
        folder.configure(&format!(
            "[rig.r]\nboard = 'replay'\nraw = 'raw'\noptical-dpi = 254\n{line}"
        ));
        assert!(infrared_plane(&folder).max_difference(&infrared.picture()) <= COUNT, "{key}");
    }
}
