//! The example for scanbd, under the real scanbd.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::{Picture, Run};
use crate::{offline, postcard};

const CONFIGURATION: &str = include_str!("../../packaging/scanbd/scanbd.conf");
const SCRIPT: &str = include_str!("../../packaging/scanbd/ccdscan-button.sh");

#[test]
fn the_boards_button_scans_a_page_into_a_file() {
    let folder = postcard("simulation.buttons = [0]\ndefaults.resolution = 150");
    // Installing the package would start its daemon on every scanner of this machine.
    folder.run("apt-get", "download scanbd").succeeded();
    Run::of(folder.command("sh").args(["-c", "dpkg-deb --extract scanbd_*.deb unpacked"]))
        .succeeded();

    let root = folder.root().to_str().unwrap();
    let own = |flag| folder.run("id", flag).text().trim().to_owned();
    let configuration = CONFIGURATION
        .replace("/etc/scanbd", root)
        .replace("/run/", &format!("{root}/"))
        .replace("user = saned", &format!("user = {}", own("-un")))
        .replace("group = scanner", &format!("group = {}", own("-gn")));
    folder.write("scanbd.conf", configuration);
    let script = SCRIPT
        .replace("/srv/scans", &format!("{root}/scans"))
        .replace("=/etc/scanbd", &format!("={root} LD_LIBRARY_PATH={root}"));
    folder.write("scripts/ccdscan-button.sh", script);
    let executable = fs::Permissions::from_mode(0o755);
    fs::set_permissions(folder.path("scripts/ccdscan-button.sh"), executable).unwrap();
    fs::create_dir(folder.path("scans")).unwrap();

    let mut scanbd = offline(&folder, "timeout");
    scanbd.args(["120", "unpacked/usr/sbin/scanbd", "-f", "-c", "scanbd.conf"]);
    let mut scanbd = scanbd.stderr(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(100);
    let page = loop {
        let mut files = fs::read_dir(folder.path("scans")).unwrap().map(|it| it.unwrap().path());
        let page = files.find(|path| path.extension().is_some_and(|it| it == "png"));
        if page.is_some() || Instant::now() > deadline {
            break page;
        }
        std::thread::sleep(Duration::from_millis(100));
    };
    folder.run("kill", &scanbd.id().to_string()).succeeded();
    scanbd.wait().unwrap();

    let page = Picture::load(page.expect("the button made no file"));
    assert_eq!(page, postcard("defaults.resolution = 150").scan("postcard", ""));
}
