//! GNOME's Simple Scan, which finds the rig by itself.

use crate::desktop::Desktop;
use crate::postcard;
use crate::support::{Folder, Picture, photograph};

/// Scans with a rig by pressing a `key`, and saves the document as `saved.png`.
fn scan_and_save<'a>(folder: &'a Folder, rig: &str, kind: &str, key: &str) -> Desktop<'a> {
    let settings = format!(
        "[org/gnome/simple-scan]\ndocument-type='{kind}'\n{kind}-dpi=150\nsave-format='image/png'\n"
    );
    folder.write("glib-2.0/settings/keyfile", settings);
    let mut desktop = Desktop::new(folder);
    desktop.launch("simple-scan", "--debug");
    desktop.wait_for_log(
        &format!(r#"name="ccdscan:{rig}" vendor="ccdscan" model="{rig} (simulated)""#),
        1,
    );
    let window = desktop.focus("Scanner");
    desktop.screenshot(&window, "simple-scan-ready");
    desktop.xdotool(&format!("key {key}"));
    desktop.wait_for_log("sane_cancel ()", 1);
    desktop.xdotool("sleep 1");
    desktop.screenshot(&window, &format!("simple-scan-{rig}-{kind}"));
    desktop.xdotool("key ctrl+s");
    desktop.focus("^Save");
    desktop.xdotool("key ctrl+a");
    desktop.xdotool(&format!("type {}", folder.path("saved.png").display()));
    desktop.xdotool("sleep 0.5 key Return");
    desktop
}

fn scan(folder: &Folder, kind: &str) -> Picture {
    scan_and_save(folder, "postcard", kind, "ctrl+1").saved("saved.png")
}

#[test]
fn a_photo_equals_scanimages() {
    let folder = postcard("");
    assert_eq!(scan(&folder, "photo"), folder.scan("postcard", "--resolution 150"));
}

#[test]
fn a_text_is_scanimages_grey_in_four_levels() {
    let folder = postcard("");
    let grey = folder.scan("postcard", "--resolution 150 --mode Gray");
    let four_levels = grey.map(|level| (level * 255.0 / 64.0).floor() * 85.0 / 255.0);
    assert_eq!(scan(&folder, "text").channel(0), four_levels);
}

#[test]
fn a_strip_of_negatives_is_saved_as_positives_by_a_rigs_defaults() {
    let folder = Folder::new(
        "[rig.strip]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\nsource = 'Transparency Adapter'\n\
         width-mm = 35\nlength-mm = 120\ndefaults = { make-positive = true, find-frames = true }\n\
         simulation.film.frames = [{ picture = 'photo.ppm' }, { blank = true }, {}]\n",
    );
    let photo = photograph().shrunk(4).transposed();
    photo.save(folder.path("photo.ppm"));
    // These keys mean "All Pages From Feeder".
    let desktop = scan_and_save(&folder, "strip", "photo", "ctrl+f");
    let saved = [1, 2].map(|page| desktop.saved(&format!("saved-{page}.png")));
    assert!(!folder.path("saved-3.png").exists());

    folder.scanimage("strip", "--resolution 150 --batch=%d.pnm").succeeded();
    assert_eq!(saved, ["1.pnm", "2.pnm"].map(|name| Picture::load(folder.path(name))));
    let (width, height) = saved[0].size();
    let at = |x, y, c| photo.at(x * photo.width / width, y * photo.height / height, c);
    let psnr = saved[0].shrunk(8).psnr(&Picture::from_fn(width, height, 3, at).shrunk(8));
    assert!(psnr > 16.0, "the first page is not like the photograph: {psnr} dB");
}
