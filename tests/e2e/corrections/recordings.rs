//! A recording, corrected after the fact, and references that do not fit.

use super::capture::{SHIELDED, assert_near, layout, likeness, process, raw, scene};
use crate::support::{Folder, Picture};

/// `raw`, `dark` and `white`, each as a picture and as a recording with no corrections.
fn folder(scene: &Picture) -> (Folder, String) {
    let even = |light: f32| Picture::from_fn(256, 64, 3, |_, _, _| light);
    let folder = Folder::new("");
    for (name, scene) in [("raw", scene), ("dark", &even(0.0)), ("white", &even(1.0))] {
        raw(scene, 0.04).save(folder.path(&format!("{name}.ppm")));
        folder.configure(&format!(
            "[rig.a]\nboard = 'replay'\nraw = '{name}.ppm'\noptical-dpi = 300\n\
             layout = {{ shielded = [0, 14], active = [15, 270] }}"
        ));
        folder.tool(&format!("record a -o {name}.ccdrec")).succeeded();
    }
    (folder, layout(&raw(&even(0.0), 0.0)))
}

#[test]
fn pictures_and_recordings_serve_each_other_as_references() {
    let scene = scene(|_, _| [0.0; 2]);
    let (folder, layout) = folder(&scene);
    let (expected, _) =
        process(&folder, &format!("raw.ppm {layout} --dark dark.ppm --white white.ppm"));
    assert!(likeness(&expected, &scene.map(|light| 0.9 * light)) > 44.0);
    for arguments in [
        "raw.ccdrec --dark dark.ccdrec --white white.ccdrec",
        "raw.ccdrec --dark dark.ppm --white white.ppm",
        &format!("raw.ppm {layout} --dark dark.ccdrec --white white.ppm"),
    ] {
        assert_eq!(process(&folder, arguments).0, expected, "{arguments}");
    }
    Picture::from_fn(100, 4, 3, |_, _, _| 0.7).save(folder.path("narrow.ppm"));
    let run = folder.tool("process raw.ccdrec --white narrow.ppm -o out.ppm");
    assert!(
        run.stderr.contains("error: narrow.ppm: this picture has 100 pixels"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_recording_takes_each_correction_as_its_picture_does() {
    let offset = |x: usize, colour: usize| {
        [[1.0, 0.0, -0.5][colour], (5 * colour + 2 * ((SHIELDED + x) % 2)) as f64]
    };
    let (folder, layout) = folder(&scene(offset));
    folder.write("curve.txt", "0 0\n30000 0.4\n65535 1");
    let flags = "--response curve.txt --destripe --tap-delay auto --row-delay auto --shift-px auto \
                 --auto-levels --mirror --white white.ccdrec --resolution 217";
    let (expected, _) = process(&folder, &format!("raw.ppm {layout} --optical-dpi 300 {flags}"));
    let (picture, report) = process(&folder, &format!("raw.ccdrec {flags}"));
    assert_near(&report["shift-px"], &[1.0, 0.0, -0.5], 0.1);
    assert_eq!(picture.width, 185);
    assert!(likeness(&picture, &expected) > 70.0);
}

#[test]
fn no_flag_is_ignored_on_a_recording_in_silence() {
    let (folder, _) = folder(&scene(|_, _| [0.0; 2]));
    for (flag, words) in [
        ("--sensor tcd2915bfg", "warning: raw.ccdrec: sensor is ignored"),
        ("--optical-dpi 600", "warning: raw.ccdrec: optical-dpi is ignored"),
        ("--white-reflectance 0.5", "warning: white-reflectance is ignored"),
        ("--scale 1.01,1,1", "carries its own colour scale"),
        ("--taps 2", "carries its own layout"),
        ("--bits 12", "carries its own bits"),
    ] {
        let said = folder.tool(&format!("process raw.ccdrec {flag} -o out.ppm")).stderr;
        assert!(said.contains(words), "{flag}: {said}");
    }
}

#[test]
fn a_replay_rig_gives_the_tools_picture() {
    let (folder, layout) = folder(&scene(|x, colour| [colour as f64, 2.0 * (x % 2) as f64]));
    folder.write("curve.txt", "0 0\n30000 0.4\n65535 1");
    folder.configure(
        "[rig.a]\nboard = 'replay'\nraw = 'raw.ppm'\noptical-dpi = 300\nresponse = 'curve.txt'\n\
         destripe = true\nauto-levels = true\ntap-delay = [2, 0]\ncolour.shift-px = 'auto'\n\
         layout = { shielded = [0, 14], active = [15, 270] }",
    );
    let flags = "--response curve.txt --destripe --auto-levels --tap-delay 2,0 --shift-px auto";
    let (expected, _) = process(&folder, &format!("raw.ppm {layout} {flags}"));
    assert_eq!(folder.scan("a", "--depth 16 --encoding Linear"), expected);
    let said = folder.tool("record a -o again.ccdrec").stderr;
    assert!(said.contains("a recording cannot hold the gains"), "{said}");
}

#[test]
fn a_hair_on_the_white_is_named_but_dust_on_the_sensor_is_not() {
    let scene = scene(|_, _| [0.0; 2]);
    let (folder, layout) = folder(&scene);
    let shadowed = |name: &str| {
        let raw = Picture::load(folder.path(name));
        let shadow = |x: usize| if (115..119).contains(&x) { 0.7 } else { 1.0 };
        let light = |x, y, colour| 0.03 + (raw.at(x, y, colour) - 0.03) * shadow(x);
        Picture::from_fn(raw.width, raw.height, 3, light).save(folder.path(name));
    };
    shadowed("white.ppm");
    let arguments = format!("raw.ppm {layout} --white white.ppm");
    let said = folder.tool(&format!("process {arguments} -o out.ppm")).stderr;
    assert!(said.contains("white.ppm: it is darker at pixels 100 to 103"), "{said}");
    shadowed("raw.ppm");
    process(&folder, &arguments);
}

#[test]
fn a_12_bit_picture_with_a_16_bit_white_is_named() {
    let (folder, layout) = folder(&scene(|_, _| [0.0; 2]));
    Picture::load(folder.path("raw.ppm")).map(|count| count / 16.0).save(folder.path("raw.ppm"));
    let said =
        folder.tool(&format!("process raw.ppm {layout} --white white.ppm -o out.ppm")).stderr;
    assert!(said.contains("raw.ppm: its counts stay below 4096"), "{said}");
}
