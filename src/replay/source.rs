//! A replay rig, which may stay open while its files are replaced.

use std::path::PathBuf;

use super::keys::Replay;
use super::player::Player;
use super::raw_capture::Origin;
use crate::error::{Error, Result};
use crate::files::{FileVersion, files_of};
use crate::plan::{Capabilities, LineSink, LineSource, Prepared, Settings, Window};
use crate::stop::Stop;

/// Opens a replay rig.
pub fn open(replay: &Replay) -> Result<Box<dyn LineSource>> {
    Ok(Box::new(ReplaySource::open(replay, &Stop::default())?))
}

struct ReplaySource {
    replay: Replay,
    /// Of the files that the player has measured.
    versions: Vec<Option<Vec<FileVersion>>>,
    player: Player,
}

/// The version of each file, for each of the rig's paths that can be looked at.
fn versions(replay: &Replay) -> Vec<Option<Vec<FileVersion>>> {
    let version = |file: &PathBuf| file.metadata().ok().as_ref().map(FileVersion::of);
    let of_path = |path: &PathBuf| files_of(path, &[]).ok()?.files.iter().map(version).collect();
    replay.paths().iter().map(of_path).collect()
}

impl ReplaySource {
    fn open(replay: &Replay, stop: &Stop) -> Result<Self> {
        let (versions, player) = (versions(replay), Player::open(replay, stop)?);
        if matches!(player.origin(), Origin::Picture { has_dpi: false, .. }) {
            return Err(replay.blame(Error::invalid(
                "the key \"optical-dpi\" is missing; give the raw pixels in an inch of the original",
            )));
        }
        if let Some(delay) = player.measured_delay() {
            log::warn!("{}: {delay}", replay.raw.display());
        }
        for remark in player.findings().remarks() {
            log::info!("{}: {remark}", replay.raw.display());
        }
        Ok(Self { replay: replay.clone(), versions, player })
    }

    /// A file that is gone is no change: what was learnt from it still holds for the others.
    fn has_changed(&self) -> bool {
        let mut pairs = versions(&self.replay).into_iter().zip(&self.versions);
        pairs.any(|(now, measured)| now.is_some() && now != *measured)
    }
}

impl LineSource for ReplaySource {
    fn capabilities(&self) -> &Capabilities {
        self.player.capabilities()
    }

    fn prepare(&mut self, settings: &Settings, window: Window, stop: &Stop) -> Result<Prepared> {
        if self.has_changed() {
            let fresh = Self::open(&self.replay, stop)?;
            // The frontend's options were made from these, and cannot follow.
            if fresh.capabilities() != self.capabilities() {
                return Err(self.replay.blame(Error::io(
                    "the capture has changed since the rig was opened, and now gives a picture of \
                     another size or kind; open the rig again",
                )));
            }
            *self = fresh;
        }
        self.player.prepare(settings, window, stop)
    }

    fn capture(&mut self, sink: &mut dyn LineSink, stop: &Stop) -> Result<()> {
        self.player.capture(sink, stop)
    }
}
