//! What `doctor` checks, and how a general check or a driver's own reports its outcome.

use serde::Serialize;

use crate::error::{Error, ErrorKind, Result};

/// The checks, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Check {
    /// Whether the board or port can be opened, so one that is missing or in use fails here too. The
    /// name is that of the released JSON.
    Permissions,
    Profile,
    Camera,
    Eeprom,
    Gateware,
    TestPattern,
    LinkSpeed,
    Converter,
    BlackLevel,
    Light,
    Polarity,
    ShieldedPixels,
    Saturation,
    SamplingPhase,
    Controller,
    HomeSwitch,
    MotorDirection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Passed,
    Failed,
    Skipped,
}

/// A line to put in the rig.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RigLine {
    /// The table within the rig's, such as `layout`; `None` for the rig's own.
    pub table: Option<&'static str>,
    pub line: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Finding {
    pub check: Check,
    pub verdict: Verdict,
    /// What was seen; for a failure, also what to look at.
    pub detail: String,
    pub rig_lines: Vec<RigLine>,
}

/// The person at the rig.
pub trait Operator {
    fn report(&mut self, finding: Finding);

    /// Asks leave for the move that `question` describes.
    fn permits(&mut self, question: &str) -> bool;

    /// Asks about something that only a person can see. `None` if nobody is there.
    fn observes(&mut self, question: &str) -> Option<bool>;
}

/// What one check found, before it is known by its name.
pub struct Outcome {
    pub verdict: Verdict,
    detail: String,
    pub rig_lines: Vec<RigLine>,
}

impl Outcome {
    fn new(verdict: Verdict, detail: impl ToString) -> Self {
        Self { verdict, detail: detail.to_string(), rig_lines: Vec::new() }
    }

    pub fn passed(detail: impl ToString) -> Self {
        Self::new(Verdict::Passed, detail)
    }

    pub fn failed(detail: impl ToString) -> Self {
        Self::new(Verdict::Failed, detail)
    }

    pub fn skipped(detail: impl ToString) -> Self {
        Self::new(Verdict::Skipped, detail)
    }

    pub fn with_line(mut self, table: Option<&'static str>, line: String) -> Self {
        self.rig_lines.push(RigLine { table, line });
        self
    }
}

/// Why an examination ended early.
pub enum Halt {
    /// Each check stands on those before it, so the first failure is the one to mend.
    Failed,
    Cancelled(Error),
}

/// The result of checks that may end the examination.
pub type Checked<T> = std::result::Result<T, Halt>;

/// Passes each outcome on to the operator.
pub struct Report<'a>(&'a mut dyn Operator);

impl<'a> Report<'a> {
    pub fn new(operator: &'a mut dyn Operator) -> Self {
        Self(operator)
    }

    pub fn operator(&mut self) -> &mut dyn Operator {
        self.0
    }

    pub fn add(&mut self, check: Check, outcome: Result<Outcome>) -> Checked<()> {
        let Outcome { verdict, detail, rig_lines } = match outcome {
            Err(cause) if cause.kind() == ErrorKind::Cancelled => {
                return Err(Halt::Cancelled(cause));
            }
            outcome => outcome.unwrap_or_else(Outcome::failed),
        };
        self.0.report(Finding { check, verdict, detail, rig_lines });
        if verdict == Verdict::Failed { Err(Halt::Failed) } else { Ok(()) }
    }

    /// The value that a check needs before it can start.
    pub fn needs<T>(&mut self, check: Check, value: Result<T>) -> Checked<T> {
        value.map_err(|cause| self.add(check, Err(cause)).err().unwrap_or(Halt::Failed))
    }
}
