//! Profiles as files: printing, editing and refusing them, and the commands that they give.

use std::time::Duration;

use sane_ccdscan::internals::serial::BoardProfile;
use serde_json::Value;

use super::board::Model;
use super::firmware::Stephan;
use crate::support::*;

#[test]
fn each_built_in_profile_names_its_source_and_reads_back_from_its_print() {
    let folder = Folder::new("");
    let boards = |name: &str| -> Value {
        let text = folder.tool(&format!("boards {name} --json")).text();
        serde_json::from_str::<Value>(&text).unwrap()["boards"].clone()
    };
    assert_eq!(boards("").as_array().unwrap().len(), Model::ALL.len());
    for name in Model::ALL.map(Model::profile) {
        let board = &boards(name)[0];
        assert!(board["source"].as_str().unwrap().contains("GitHub"), "{board}");
        assert!(board["name"] == name && board["run-on-hardware"] == false, "{board}");
        assert!(folder.tool(&format!("boards {name}")).text().contains("not yet been run"));
        folder.write("mine.toml", folder.tool(&format!("boards {name} --print")).text());
        assert_eq!(&boards("mine.toml")[0], board);
    }
}

#[test]
fn a_profile_that_cannot_work_is_refused_at_its_key() {
    let cases = [
        ("rossel-f103", "format = 1", "format = 2", "update ccdscan"),
        ("rossel-f103", "format = 1", "", "starts with format = 1"),
        ("rossel-f103", "bits = 12", "bitz = 12", "bits"),
        ("rossel-f103", "bits = 12", "bits = 24", "line.bits: 24 must be from 8 to 16"),
        ("rossel-f103", "samples = 3694", "samples = 20", "none of the tcd1304's active pixels"),
        ("rossel-f103", "sensor = \"tcd1304\"", "sensor = \"icx414aq\"", "one row of a line"),
        ("rossel-f103", "= 2000 ", "= 5000 ", "saturation-counts: 5000 must be from 1 to 4095"),
        ("rossel-f103", "\"45 52", "\"4552", "commands.request: \"4552\" is not two"),
        ("rossel-f103", "{exposure:u32be}", "{exposer:u32be}", "exposure"),
        ("rossel-f103", "{exposure:u32be}", "{exposure}", "follow exposure with a colon"),
        ("rossel-f103", "{exposure:u32be}", "{exposure:u8}", "a command holds only 255"),
        ("rossel-f103", "{exposure:u32be}", "{counter:u8}", "a command takes only"),
        ("rossel-f103", "{exposure:u32be}", "", "no command has an {exposure}"),
        ("rossel-f103", "stop =", "start =", "never made to stream"),
        ("rossel-f103", "[20, 65535]", "[65535, 20]", "shortest exposure first"),
        ("rossel-uart", "start = \"45 52\"", "start = \"00\"", "even at the shortest"),
        ("curious-scientist", "\"'s'\"", "\"'s\"", "closing quote"),
        ("curious-scientist", "gap-ms = 40", "gap-ms = 400", "told apart by this silence"),
        ("curious-scientist", "divides = 1241184", "divides = 1009", "none of the ticks"),
        ("kenura", "\"CD AB\"", "\"CD ??\"", "line.sync: this takes only bytes"),
        ("kenura", "{counter:u16le}", "{counter:text}", "binary counter"),
        ("yx-tcd1304", "[20, 0xB2]", "[5, 0xB2]", "from the shortest up"),
    ];
    let folder = Folder::new("");
    for (name, from, to, cause) in cases {
        let text = BoardProfile::built_in_text(name).unwrap();
        assert!(text.contains(from), "{from}");
        folder.write("mine.toml", text.replace(from, to));
        let run = folder.tool("boards mine.toml");
        let is_named = run.stderr.contains("mine.toml") && run.stderr.contains(cause);
        assert!(run.status != Some(0) && is_named, "{to}: {}", run.stderr);
    }
}

fn request(profile: &str, exposure: Duration) -> Vec<u8> {
    let profile = BoardProfile::built_in(profile).unwrap();
    let exposure = profile.exposure_at_most(exposure);
    profile.commands.request.unwrap().write(exposure.code, exposure.period)
}

#[test]
fn every_exposure_keeps_rossels_rules() {
    let fields =
        |bytes: &[u8]| [2, 6].map(|at| u32::from_be_bytes(*bytes[at..].first_chunk().unwrap()));
    // 0x4552 ticks of 2 MHz, which the UART firmware would take for the start of a command.
    let unlucky = Duration::from_nanos(0x4552 * 500);
    assert_eq!(fields(&request("rossel-usb", unlucky)), [0x4552; 2]);
    assert_eq!(fields(&request("rossel-uart", unlucky)), [0x4551; 2]);
    // Its period, of two exposures, has those bytes.
    assert_eq!(fields(&request("rossel-uart", unlucky / 2)), [0x22a8, 0x4550]);
    for milliseconds in [0, 1, 18, 19, 81, 82, 5000] {
        let [sh, icg] = fields(&request("rossel-f103", Duration::from_millis(milliseconds)));
        assert_eq!(u64::from(sh), (800 * milliseconds).clamp(20, 65535));
        assert!(icg.is_multiple_of(sh) && (14_776..=65_535).contains(&icg), "{sh}, {icg}");
    }
}

#[test]
fn what_a_board_says_before_its_sync_is_no_part_of_its_answer() {
    let text = "format = 1\nname = 'chatty'\nsensor = 'tcd1304'\ncommands.request = '0a'\n\
                line = { sync = \"'DATA'\", samples = 16, bits = 8, inverted = false }\n\
                exposure.initial = 10\ntiming.ticks = 10";
    let line = BoardProfile::parse(text, "chatty").unwrap().line;
    let read = |parts: &[&[u8]]| line.read(line.without_preamble(&parts.concat()).unwrap());
    for preamble in [&b""[..], b"SHUTTER 10\r\n", b"DAT"] {
        assert_eq!(read(&[preamble, b"DATA", &[1; 16]]).unwrap().samples, [257; 16]);
        assert!(read(&[preamble, b"DATA", &[1; 15]]).is_err());
    }
    assert_eq!(line.without_preamble(&[1; 20]), None);
    // A late answer must not hide before the next one.
    assert!(read(&[b"DATA", &[1; 16], b"DATA", &[2; 16]]).is_err());
}

#[test]
fn the_emulators_checksum_has_the_published_check_value() {
    assert_eq!(Stephan::crc(b"123456789"), 0x29b1);
}
