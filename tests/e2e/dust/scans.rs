//! The film demo and `init`'s film rig, as users meet them.

use crate::support::Folder;

#[test]
fn the_film_demo_is_an_orange_strip_with_no_configuration() {
    let options = "--encoding Linear --depth 16 --resolution 300 -l 10 -t 2.5 -x 10 -y 1";
    let base = Folder::new("").scan("demo-film", options);
    for (colour, density) in [0.25, 0.655, 0.96].into_iter().enumerate() {
        assert!((-base.channel(colour).mean().log10() - density).abs() < 0.02, "{colour}");
    }
    let listed = Folder::new("list-demos = true").run("scanimage", "-L").text();
    let line = listed.lines().find(|line| line.contains("ccdscan:demo-film"));
    assert!(line.is_some_and(|line| line.contains("film scanner")), "{listed}");
}

#[test]
fn init_writes_a_film_rig_that_scans_with_infrared() {
    let folder = Folder::new("");
    let flags =
        "--board simulated --sensor tcd2915bfg --optical-dpi 300 --film --infrared-output 3";
    folder.tool(&format!("init strip {flags}")).succeeded();
    assert!(folder.scanimage("strip", "--all-options").text().contains("Adapter Infrared"));
    let frame = folder.scan("strip", "--resolution 100 -l 10 -t 10 -x 10 -y 10");
    assert!(frame.channel(0).mean() > 1.5 * frame.channel(2).mean(), "it has an orange mask");
}
