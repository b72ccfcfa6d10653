//! A user's files in a temporary folder, and programs run with no sight of the machine's own.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::Picture;

/// Far beyond any test's time, so that a hang fails the test instead of stalling the suite.
const PATIENCE_SECONDS: &str = "600";

/// The backend as `cargo test` has just built it. The copy one folder up is `cargo build`'s, and
/// may be stale.
pub fn library() -> PathBuf {
    let library = std::env::current_exe().unwrap().with_file_name("libsane_ccdscan.so");
    assert!(library.exists(), "{} was not built", library.display());
    library
}

/// The `ccdscan` tool.
pub fn tool() -> PathBuf {
    library().parent().unwrap().with_file_name("ccdscan")
}

/// The working folder, `SANE_CONFIG_DIR` and `HOME` of the programs that it runs. Stored
/// calibration goes to `state/ccdscan/` in it.
pub struct Folder(TempDir);

impl Folder {
    /// A folder with this text as its `ccdscan.conf`.
    pub fn new(configuration: &str) -> Self {
        let folder = Self(tempfile::Builder::new().prefix("ccdscan-test-").tempdir().unwrap());
        std::os::unix::fs::symlink(library(), folder.path("libsane-ccdscan.so.1")).unwrap();
        // SANE's stock list has backends that broadcast on the network.
        folder.write("dll.conf", "ccdscan\n");
        folder.configure(configuration);
        folder
    }

    pub fn configure(&self, configuration: &str) {
        self.write("ccdscan.conf", configuration);
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// A program that will run here, for tests that need its pipes, signals or environment.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.root())
            .stdin(Stdio::null())
            .env("HOME", self.root())
            .env("SANE_CONFIG_DIR", self.root())
            .env("LD_LIBRARY_PATH", self.root())
            .env("XDG_STATE_HOME", self.path("state"))
            .env("LC_ALL", "C.UTF-8")
            // Pictures are dated, and tests compare their bytes.
            .env("SOURCE_DATE_EPOCH", "1234567890")
            .env_remove("SANE_DEBUG_CCDSCAN")
            .env_remove("SANE_DEFAULT_DEVICE");
        command
    }

    /// The same, for a program that is killed if it hangs.
    pub fn watched(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.command("timeout");
        command.args(["--signal=KILL", PATIENCE_SECONDS]).arg(program);
        command
    }

    /// Runs a program to its end. The arguments are split at white space.
    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &str) -> Run {
        Run::of(self.watched(program).args(arguments.split_whitespace()))
    }

    pub fn tool(&self, arguments: &str) -> Run {
        self.run(tool(), arguments)
    }

    /// Runs scanimage on a rig, with PNM on its standard output. A value with a space in it may be
    /// cut short: `--source Transparency`.
    pub fn scanimage(&self, rig: &str, options: &str) -> Run {
        self.run("scanimage", &format!("--device-name ccdscan:{rig} --format pnm {options}"))
    }

    /// The picture of a scan that must succeed without a word from the backend. It must not be all
    /// black, since two such scans would be equal, flat and free of noise.
    #[track_caller]
    pub fn scan(&self, rig: &str, options: &str) -> Picture {
        let run = self.scanimage(rig, options);
        assert!(run.messages().is_empty(), "a healthy scan prints nothing:\n{}", run.stderr);
        let picture = run.picture();
        assert!(picture.mean() > 0.0, "the scan is all black");
        picture
    }
}

/// What a program did.
pub struct Run {
    /// `None` if a signal ended it. scanimage exits with the SANE status.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self { status: output.status.code(), stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn succeeded(&self) -> &Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.succeeded().stdout).into_owned()
    }

    /// The PNM on the standard output of a run that must have succeeded.
    #[track_caller]
    pub fn picture(&self) -> Picture {
        Picture::from_pnm(&self.succeeded().stdout)
    }

    /// The backend's own lines on standard error, without their `[ccdscan] `.
    pub fn messages(&self) -> Vec<&str> {
        self.stderr.lines().filter_map(|line| line.strip_prefix("[ccdscan] ")).collect()
    }

    /// The one line, warnings aside, in which the backend said why a run failed, as it must have.
    #[track_caller]
    pub fn refusal(&self) -> &str {
        assert!(matches!(self.status, Some(1..=11)), "status {:?}: {}", self.status, self.stderr);
        let mut errors = self.messages();
        errors.retain(|line| !line.starts_with("warning: "));
        assert_eq!(errors.len(), 1, "one line should name the cause:\n{}", self.stderr);
        errors[0]
    }
}
