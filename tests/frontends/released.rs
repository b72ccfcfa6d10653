//! What was written against the last release still works. `scripts/build-released.sh` builds it.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Folder, Run, tool};
use crate::{postcard, target};

fn released(path: &str) -> PathBuf {
    let path = target().join("released").join(path);
    assert!(path.exists(), "run `make released` first");
    path
}

fn old_tool(folder: &Folder, arguments: &str) -> Run {
    folder.run(released("bin/ccdscan"), arguments)
}

fn old_scanimage(folder: &Folder, rig: &str, options: &str) -> Run {
    let mut scanimage = folder.watched("scanimage");
    scanimage.env("LD_LIBRARY_PATH", released("bin"));
    scanimage.args([&format!("--device-name=ccdscan:{rig}"), "--format=pnm"]);
    Run::of(scanimage.args(options.split_whitespace()))
}

fn released_files(folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(released("source").join(folder)).unwrap().map(|entry| entry.unwrap().path())
}

/// Each option's name, with the values that it takes and the one that it starts with.
fn options(help: &str) -> Vec<(String, BTreeSet<String>, String)> {
    let lines = help.lines().filter(|line| line.starts_with("    -"));
    let option = |line: &str| {
        let (name, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let (values, start) = rest.split_once('[').unwrap_or((rest, ""));
        let values = values.trim().split('|').map(str::to_owned).collect();
        (name.to_owned(), values, start.to_owned())
    };
    lines.map(option).collect()
}

#[test]
fn every_sane_option_keeps_its_name_its_values_and_its_default() {
    let mut rigs = String::from(
        "[rig.film]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\nfilm = {}\n\
         [rig.belt]\nboard = 'simulated'\nsensor = 'tcd1705d'\n\
         motion = { kind = 'free-running', speed-mm-s = 10 }\n",
    );
    let mut names = vec!["demo".to_owned(), "film".to_owned(), "belt".to_owned()];
    for file in released_files("sane-conf/sensors") {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        rigs += &format!("[rig.{name}]\nboard = 'simulated'\nsensor = '{name}'\n");
        names.push(name);
    }
    let folder = Folder::new(&rigs);
    for rig in names {
        let old = options(&old_scanimage(&folder, &rig, "--all-options").text());
        let new = options(&folder.scanimage(&rig, "--all-options").text());
        assert!(old.len() > 20, "{rig} has only {old:?}");
        for (name, values, start) in old {
            let now = new.iter().find(|option| option.0 == name);
            let is_kept = now.is_some_and(|now| now.1.is_superset(&values) && now.2 == start);
            assert!(is_kept, "{rig}: {name} {values:?} [{start} is now {now:?}");
        }
    }
}

#[test]
fn every_command_keeps_its_flags() {
    let folder = Folder::new("");
    let flags = |help: String| -> BTreeSet<String> {
        let lines = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let words = lines.flat_map(|line| line.split([' ', ',', '[', '=']).take(3));
        words.filter(|word| word.len() > 1 && word.starts_with('-')).map(str::to_owned).collect()
    };
    let help = old_tool(&folder, "--help").text();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"process"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let arguments = format!("{command} --help");
        let old = flags(old_tool(&folder, &arguments).text());
        let new = flags(folder.tool(&arguments).text());
        assert!(old.is_subset(&new), "{command} has lost {:?}", old.difference(&new));
    }
}

/// The path of each value, with its type.
fn keys(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    match value {
        Value::Object(all) => {
            all.iter().for_each(|(key, it)| keys(it, &format!("{path}.{key}"), found))
        }
        Value::Array(all) => all.iter().for_each(|it| keys(it, &format!("{path}[]"), found)),
        Value::Null => {}
        Value::Bool(_) => _ = found.insert(format!("{path}: bool")),
        Value::Number(_) => _ = found.insert(format!("{path}: number")),
        Value::String(_) => _ = found.insert(format!("{path}: string")),
    }
}

#[test]
fn json_keeps_its_keys_and_their_types() {
    let [old, new] = [released("bin/ccdscan"), tool()].map(|tool| {
        let (folder, mut found) = (postcard(""), BTreeSet::new());
        for arguments in [
            "list",
            "sensors",
            "sensors tcd2916bfg",
            "timing tcd1705d",
            "doctor postcard",
            "calibrate postcard",
            "record postcard -o lines.ccdrec --resolution 600 --br-x 30 --br-y 20",
            "process lines.ccdrec --row-delay auto -o out.png",
        ] {
            let text = folder.run(&tool, &format!("--json {arguments}")).text();
            for value in serde_json::Deserializer::from_str(&text).into_iter() {
                keys(&value.unwrap(), arguments, &mut found);
            }
        }
        found
    });
    assert!(old.len() > 40, "{old:#?}");
    assert!(old.is_subset(&new), "lost: {:#?}", old.difference(&new));
}

#[test]
fn its_sensor_files_scan_as_they_did() {
    for file in released_files("sane-conf/sensors") {
        let rig =
            format!("[rig.own]\nboard = 'simulated'\nsensor = {file:?}\nsimulation.noise = false");
        let small = "-x 3 -y 2 --depth 16 --encoding Linear --resolution 600";
        let old = old_scanimage(&Folder::new(&rig), "own", small).picture();
        let new = Folder::new(&rig).scanimage("own", small).picture();
        assert!(new.psnr(&old) > 40.0, "{}: {} dB", file.display(), new.psnr(&old));
    }
}

#[test]
fn the_rigs_of_its_manual_are_read_as_they_were() {
    let mut compared = 0;
    for page in released_files("docs").filter(|path| path.extension().is_some_and(|it| it == "md"))
    {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next());
        for block in blocks.filter(|block| block.contains("[rig.")) {
            let folder = Folder::new(block);
            let (old, new) = (old_tool(&folder, "list"), folder.tool("list"));
            assert!(old.status != Some(0) || new.status == Some(0), "{block}\n{}", new.stderr);
            compared += usize::from(old.status == Some(0));
        }
    }
    assert!(compared >= 3, "only {compared} examples were whole rigs");
}

#[test]
fn its_calibration_and_its_recordings_give_the_same_pictures() {
    let folder = postcard("simulation.noise = false");
    let options = "--resolution 600 --depth 16 --encoding Linear";
    let small = format!("{options} -x 20 -y 10");
    let old = old_scanimage(&folder, "postcard", &small).picture();
    let need = folder.scanimage("postcard", &format!("{options} --all-options")).text();
    assert!(need.contains("--need-calibration[=(yes|no)] [no]"), "{need}");
    assert!(folder.scan("postcard", &small).psnr(&old) > 60.0);

    old_tool(&folder, &format!("record postcard -o old.ccdrec {options} --br-x 20 --br-y 10"))
        .succeeded();
    old_tool(&folder, "process old.ccdrec -o old.ppm").succeeded();
    folder.tool("process old.ccdrec -o new.ppm").succeeded();
    let [old, new] =
        ["old.ppm", "new.ppm"].map(|name| crate::support::Picture::load(folder.path(name)));
    assert!(new.psnr(&old) > 60.0, "{} dB", new.psnr(&old));
}
