//! What a driver implements. A camera with only an exposure time needs four methods.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::checks::{Checked, Report};
use super::cycle::{Cycle, LineRequest, Purpose, Readout};
use super::grid::Placement;
use super::levels::{Abilities, Levels};
use super::outlet::Outlet;
use super::probe::Probe;
use super::setup::Setup;
use crate::error::Result;
use crate::line::Millimetres;
use crate::plan::{Settings, Window};
use crate::stop::Stop;

/// How often a pause looks at the request to stop.
const STOP_INTERVAL: Duration = Duration::from_millis(10);

/// Anything that gives stamped raw lines at an exposure. One thread makes all the calls.
///
/// A job is [`Self::wake`], any number of captures from [`Self::start`] to [`Self::end`], and then
/// [`Self::rest`], which follows a failure too. Every wait must have an end, and must heed `stop`.
pub trait Camera: Send {
    fn abilities(&self) -> &Abilities;

    /// Tells this camera, with its settings, from every other for as long as its calibration holds.
    fn fingerprint(&self) -> String;

    /// Starts a capture in place of any other. Its first cycle is exposed wholly after this call.
    fn start(
        &mut self,
        setup: &Setup<'_>,
        request: &LineRequest,
        purpose: Purpose,
        stop: &Stop,
    ) -> Result<()>;

    /// Waits for the capture's next whole cycle. Samples fill 16 bits, whatever the converter's.
    fn next_cycle(&mut self, cycle: &mut Cycle, stop: &Stop) -> Result<()>;

    /// Ends the capture. The lamp stays as it is.
    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    /// The lines that [`Self::start`] would give. Nothing is sent to the camera.
    fn describe(&self, setup: &Setup<'_>, request: &LineRequest) -> Result<Readout> {
        let exposure = request.levels.longest_exposure();
        Ok(Readout::whole_lines(setup, exposure, self.shortest_period(setup)?))
    }

    /// Whether it can give a line sensor's cycle the [`Extras`](super::Extras) of a request.
    fn takes_extras(&self) -> bool {
        false
    }

    /// The least time from one line to the next.
    fn shortest_period(&self, setup: &Setup<'_>) -> Result<Duration> {
        self.shortest_exposure(setup)
    }

    /// The shortest exposure in this setup, by a shutter or by dimming the lamp if need be.
    fn shortest_exposure(&self, _setup: &Setup<'_>) -> Result<Duration> {
        Ok(*self.abilities().exposure.start())
    }

    /// For a camera that has only certain exposures, the longest that is not above `wanted`, which
    /// lies within its range.
    fn exposure_at_most(&self, wanted: Duration) -> Duration {
        wanted
    }

    /// An exposure of about `factor` times `exposure`, or else the next longer one, if there is any.
    fn longer_exposure(&self, exposure: Duration, factor: f64) -> Option<Duration> {
        let most = *self.abilities().exposure.end();
        let longer = |&wish: &Duration| (wish < most).then(|| most.min(wish.mul_f64(factor)));
        let wishes = std::iter::successors(longer(&exposure), longer);
        wishes.map(|wish| self.exposure_at_most(wish)).find(|&offer| offer > exposure)
    }

    /// What references that were taken by hand depend on, each by the key that a user would edit.
    fn facts(&self, _setup: &Setup<'_>) -> Vec<(String, serde_json::Value)> {
        vec![("board".into(), self.fingerprint().into())]
    }

    /// Lights the lamp as a capture would, so that it can warm up meanwhile.
    fn light(&mut self, _setup: &Setup<'_>, _request: &LineRequest, _stop: &Stop) -> Result<()> {
        Ok(())
    }

    /// Begins a job. After a failure the camera is dropped, and its driver connects afresh.
    fn wake(&mut self, _stop: &Stop) -> Result<()> {
        Ok(())
    }

    /// Ends a job, with any capture and the lamp.
    fn rest(&mut self) -> Result<()> {
        self.end()
    }

    /// Whether the link has failed for good, so that only a new one can help.
    fn is_lost(&self) -> bool {
        false
    }

    /// Why cycles of the latest capture are missing.
    fn cause_of_loss(&self) -> String {
        "the camera or its link dropped them".into()
    }

    /// Something that went wrong during the latest capture, but cost no line.
    fn take_mishap(&mut self) -> Option<String> {
        None
    }

    /// The time by which the camera lives, which a simulated one need not share with the wall.
    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    /// Whether that time passes at the wall's pace, as it does for every real camera.
    fn keeps_real_time(&self) -> bool {
        true
    }

    /// Lets some of the camera's time pass, between captures.
    fn pause(&mut self, time: Duration, stop: &Stop) -> Result<()> {
        let end = self.now() + time;
        while let Some(left) = end.checked_sub(self.now()) {
            stop.check()?;
            std::thread::sleep(left.min(STOP_INTERVAL));
            self.keep_alive()?;
        }
        Ok(())
    }

    /// Whether lines go on coming while the host does something else. If not, the host may keep the
    /// camera waiting for as long as it likes.
    fn runs_unattended(&self) -> bool {
        true
    }

    /// Whether each of a picture's lines is started by a count of the encoder. It is then taken at
    /// that count, and not somewhere between two.
    fn is_triggered_by_encoder(&self) -> bool {
        false
    }

    /// Called often during a long wait, for a camera with a watchdog.
    fn keep_alive(&mut self) -> Result<()> {
        Ok(())
    }

    /// The buttons pressed since the last call, as bits 0 to 3. It is called between jobs, about
    /// four times a second.
    fn take_buttons(&mut self) -> Result<u8> {
        Ok(0)
    }

    /// A carriage that the camera's own board drives.
    fn locked_carriage(&mut self) -> Option<&mut dyn LockedCarriage> {
        None
    }

    /// The driver's own checks of a camera that has passed the general ones, at `levels`.
    fn examine(
        &mut self,
        _probe: &mut Probe,
        _levels: &Levels,
        _report: &mut Report<'_>,
        _stop: &Stop,
    ) -> Checked<()> {
        Ok(())
    }
}

/// Something that moves the view along the original when it is told to.
///
/// A position counts from home, and is that of the near edge of the first row's pixel pitch.
pub trait Carriage: Send {
    /// Begins a job, by finding position 0 if that is needed.
    fn home(&mut self, stop: &Stop) -> Result<()>;

    /// Refuses a way that leaves the soft limits, before any of it is travelled.
    fn check_reach(&self, from: Millimetres, to: Millimetres) -> Result<()>;

    /// Goes to a position with the backlash taken up, and returns when a line can be exposed there.
    fn approach(&mut self, position: Millimetres, stop: &Stop) -> Result<()>;

    /// Sets off from where it has arrived, so as to reach `to` after `time`, and returns at once.
    /// A carriage that cannot move while lines are taken stays where it is, and gives `false`.
    fn glide(&mut self, _from: Millimetres, _to: Millimetres, _time: Duration) -> Result<bool> {
        Ok(false)
    }

    /// Ends any move.
    fn brake(&mut self) -> Result<()> {
        Ok(())
    }

    /// Ends a job, however it went, by returning to where the carriage rests.
    fn park(&mut self) -> Result<()>;

    /// How finely it moves, where its controller has said so and the rig does not.
    fn steps_per_mm(&self) -> Option<f64> {
        None
    }

    /// The driver's own checks. They must ask before they move anything.
    fn examine(&mut self, _report: &mut Report<'_>, _stop: &Stop) -> Checked<()> {
        Ok(())
    }
}

/// A carriage whose steps are locked to the camera's line clock. Only its driver can keep the two in
/// step, so that takes a picture's lines by itself.
pub trait LockedCarriage: Carriage {
    /// Plans the way over a window. Nothing is sent to the board.
    fn plan_course(
        &mut self,
        setup: &Setup<'_>,
        request: &LineRequest,
        settings: &Settings,
        window: Window,
    ) -> Result<(Readout, Placement)>;

    /// Gives the lines of the latest plan to `outlet`.
    fn run_course(&mut self, purpose: Purpose, outlet: &mut Outlet<'_>, stop: &Stop) -> Result<()>;
}
