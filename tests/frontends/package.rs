//! What `make deb` has built, and `make install`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, Run};
use crate::target;

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
const SMALL_SCAN: &str = "-x 20 -y 10";

/// The package of Cargo.toml's version in one of the target's folders.
fn package(kind: &str) -> PathBuf {
    let built = fs::read_dir(target().join(kind)).expect("run `make deb rpm arch` first");
    let is_package = |name: &str| {
        name.contains(env!("CARGO_PKG_VERSION"))
            && !name.contains("dbgsym")
            && [".deb", ".rpm", ".pkg.tar.zst"].iter().any(|end| name.ends_with(end))
    };
    let mut paths = built.map(|entry| entry.unwrap().path());
    let path = paths.find(|path| is_package(path.file_name().unwrap().to_str().unwrap()));
    path.expect("the package should have Cargo.toml's version")
}

#[test]
fn lintian_finds_no_error() {
    let run = Run::of(Command::new("lintian").args(["--fail-on", "error"]).arg(package("debian")));
    assert_eq!(run.status, Some(0), "{}{}", String::from_utf8_lossy(&run.stdout), run.stderr);
}

fn check_contents(contents: &str) {
    for path in [
        "/sane/libsane-ccdscan.so.1",
        "usr/bin/ccdscan",
        "/udev/rules.d/",
        "/man1/ccdscan.1",
        "/man5/sane-ccdscan.5",
        "/bash-completion/completions/ccdscan",
        "/_ccdscan",
        "/ccdscan/sensors/tcd2915bfg.toml",
        "/ccdscan/ccdscan.bin",
        "/ccdscan/ccdscan-main-board.bin",
        "/ccdscan/ccdscan.desc",
        "/ccdscan/boards/rossel-f103.toml",
        "/ccdscan/scanbd/scanbd.conf",
        "/metainfo/sane.backend.ccdscan.metainfo.xml",
    ] {
        assert!(contents.contains(path), "no {path} in\n{contents}");
    }
}

#[test]
fn the_package_holds_what_it_should_and_depends_on_what_it_links() {
    check_contents(
        &Run::of(Command::new("dpkg-deb").arg("--contents").arg(package("debian"))).text(),
    );
    let depends =
        Run::of(Command::new("dpkg-deb").arg("--field").arg(package("debian")).arg("Depends"))
            .text();
    assert!(["libsane1", "libusb-1.0-0", "libc6"].iter().all(|name| depends.contains(name)));
}

#[test]
fn the_rpm_and_the_arch_package_hold_the_same_and_scan() {
    for kind in ["rpm", "arch"] {
        let folder = Folder::new("");
        let unpack = ["--extract", "--verbose", "--file"];
        let unpacked = Run::of(folder.command("bsdtar").args(unpack).arg(package(kind)));
        check_contents(&unpacked.succeeded().stderr);
        let libraries = ["usr/lib/sane", "usr/lib64/sane"].map(|path| folder.path(path));
        let mut scanimage = folder.command("scanimage");
        scanimage.env("LD_LIBRARY_PATH", std::env::join_paths(libraries).unwrap());
        scanimage.env("SANE_CONFIG_DIR", folder.path("etc/sane.d"));
        scanimage.args(["-dccdscan:demo", "--format=pnm"]).args(SMALL_SCAN.split(' '));
        assert_eq!(Run::of(&mut scanimage).picture(), folder.scan("demo", SMALL_SCAN), "{kind}");
    }
}

#[test]
fn the_appstream_metadata_is_valid_and_names_this_version() {
    let file = Path::new(CHECKOUT).join("packaging/sane.backend.ccdscan.metainfo.xml");
    Run::of(Command::new("appstreamcli").args(["validate", "--no-net"]).arg(&file)).succeeded();
    let release = format!("<release version=\"{}\"", env!("CARGO_PKG_VERSION"));
    assert!(fs::read_to_string(file).unwrap().contains(&release));
}

#[test]
fn installed_it_scans_for_an_ordinary_user_and_a_purge_leaves_nothing() {
    let folder = Folder::new("");
    fs::copy(package("debian"), folder.path("package.deb")).unwrap();
    let is_root = folder.run("id", "-u").text().trim() == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    let script = Path::new(CHECKOUT).join("tests/frontends/package.sh");
    command.args(["unshare", "--mount", "--net"]).arg(script).arg(folder.root());
    assert_eq!(Run::of(command.arg(SMALL_SCAN)).picture(), folder.scan("demo", SMALL_SCAN));
}

#[test]
fn make_install_from_a_fresh_clone_scans_and_uninstall_undoes_it() {
    let folder = Folder::new("");
    let (clone, stage, prefix) =
        (folder.path("clone"), folder.path("stage"), folder.path("prefix"));
    let url = format!("file://{CHECKOUT}");
    Run::of(Command::new("git").args(["clone", "--quiet", &url]).arg(&clone)).succeeded();
    let make = |goal: &str, variable: &str, path: &Path| {
        let mut make = Command::new("make");
        make.current_dir(&clone).arg(goal).arg(format!("{variable}={}", path.display()));
        // Kept between runs, so that only the clone's own code is compiled again.
        Run::of(make.env("CARGO_TARGET_DIR", target().join("tmp/clone"))).text()
    };
    let files_in = |root: &Path| {
        Run::of(Command::new("find").arg(root).args(["-type", "f", "-printf", "%P\n"])).text()
    };

    make("install", "PREFIX", &prefix);
    let mut scanimage = folder.command("scanimage");
    scanimage
        .env("LD_LIBRARY_PATH", prefix.join("lib/sane"))
        .env("SANE_CONFIG_DIR", prefix.join("etc/sane.d"));
    scanimage.args(["-dccdscan:demo", "--format=pnm"]).args(SMALL_SCAN.split(' '));
    assert_eq!(Run::of(&mut scanimage).picture(), folder.scan("demo", SMALL_SCAN));
    make("uninstall", "PREFIX", &prefix);
    assert_eq!(files_in(&prefix), "");

    folder.write("stage/etc/sane.d/ccdscan.conf", "# mine");
    make("install", "DESTDIR", &stage);
    let libdir = folder.run("pkg-config", "--variable=libdir sane-backends").text();
    assert!(stage.join(&libdir.trim()[1..]).join("sane/libsane-ccdscan.so.1").exists());
    assert!(stage.join("usr/local/bin/ccdscan").exists());
    make("uninstall", "DESTDIR", &stage);
    assert_eq!(files_in(&stage), "etc/sane.d/ccdscan.conf\n");
    assert_eq!(fs::read_to_string(stage.join("etc/sane.d/ccdscan.conf")).unwrap(), "# mine");
}
