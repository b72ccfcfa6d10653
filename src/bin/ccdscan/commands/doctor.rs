//! `ccdscan doctor`.

use std::collections::BTreeMap;

use clap::Args;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::diagnosis::{Check, Finding, Operator, Verdict, examine};
use sane_ccdscan::{Error, Result};
use serde_json::json;

use crate::flags::{Common, RigName};
use crate::interrupt;
use crate::terminal::{self, BAD, FAINT, GOOD, HEADING, PLAIN, paint, prompt, say, say_json, wrap};

const NAME_COLUMNS: usize = 17;
const VERDICT_COLUMNS: usize = 9;

/// Checks a rig part by part, and says what to look at and what to put in the rig
///
/// Put something white or pale in view first. It stops at the first check that fails, since each
/// stands on those before it, and it asks before it moves anything.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan doctor bench
  ccdscan doctor demo --yes --json")]
pub struct Doctor {
    #[command(flatten)]
    rig: RigName,
    /// Move the carriage without asking
    #[arg(short, long)]
    yes: bool,
    /// Skip the checks that move the carriage
    #[arg(long, conflicts_with = "yes")]
    no_move: bool,
}

struct Session<'a> {
    flags: &'a Doctor,
    is_shown: bool,
    stop: &'a Stop,
    findings: Vec<Finding>,
    /// The first failure to print.
    printed: Result<()>,
}

impl Doctor {
    pub fn run(self, common: &Common) -> Result<()> {
        let rig = self.rig.find(common)?;
        let stop = interrupt::stop()?;
        let mut session = Session {
            flags: &self,
            is_shown: !common.json,
            stop: &stop,
            findings: Vec::new(),
            printed: Ok(()),
        };
        let passed = examine(&rig, &mut session, &stop)?;
        stop.check()?;
        let Session { findings, printed, .. } = session;
        printed?;
        if common.json {
            say_json(&json!({ "rig": rig.name, "passed": passed, "checks": findings }))?;
        } else {
            print_rig_lines(&rig.name, &findings)?;
        }
        match findings.iter().find(|finding| finding.verdict == Verdict::Failed) {
            Some(failure) => Err(Error::io(format!("{}: {}", name(failure.check), failure.detail))),
            None => Ok(()),
        }
    }
}

impl Operator for Session<'_> {
    fn report(&mut self, finding: Finding) {
        if self.is_shown && self.printed.is_ok() {
            self.printed = print(&finding);
        }
        self.findings.push(finding);
    }

    fn permits(&mut self, question: &str) -> bool {
        self.flags.yes
            || !self.flags.no_move && prompt::yes_or_no(question, self.stop) == Some(true)
    }

    fn observes(&mut self, question: &str) -> Option<bool> {
        let is_watched = prompt::is_attended() || !self.flags.yes;
        is_watched.then(|| prompt::yes_or_no(question, self.stop)).flatten()
    }
}

fn name(check: Check) -> &'static str {
    match check {
        Check::Permissions => "connection",
        Check::Camera => "camera",
        Check::Eeprom => "EEPROM",
        Check::Profile => "profile",
        Check::Gateware => "gateware",
        Check::TestPattern => "test pattern",
        Check::LinkSpeed => "link speed",
        Check::Converter => "AD9826",
        Check::BlackLevel => "black level",
        Check::Light => "light",
        Check::Polarity => "polarity",
        Check::Saturation => "saturation",
        Check::ShieldedPixels => "shielded pixels",
        Check::SamplingPhase => "sampling phase",
        Check::Controller => "controller",
        Check::HomeSwitch => "home switch",
        Check::MotorDirection => "motor direction",
    }
}

fn print(finding: &Finding) -> Result<()> {
    let (verdict, style) = match finding.verdict {
        Verdict::Passed => ("ok", GOOD),
        Verdict::Failed => ("FAILED", BAD),
        Verdict::Skipped => ("skipped", FAINT),
    };
    let indent = VERDICT_COLUMNS + NAME_COLUMNS;
    let detail = wrap(&finding.detail, terminal::columns().saturating_sub(indent));
    say(format_args!(
        "{}{:NAME_COLUMNS$}{}",
        paint(style, format!("{verdict:VERDICT_COLUMNS$}")),
        name(finding.check),
        detail.join(&format!("\n{:indent$}", ""))
    ))
}

/// What was measured, as TOML.
fn print_rig_lines(rig: &str, findings: &[Finding]) -> Result<()> {
    let mut tables: BTreeMap<Option<&str>, Vec<String>> = BTreeMap::new();
    for finding in findings {
        for line in &finding.rig_lines {
            tables.entry(line.table).or_default().push(match finding.verdict {
                Verdict::Failed => paint(BAD, format_args!("{}    # change this", line.line)),
                _ => paint(PLAIN, &line.line),
            });
        }
    }
    if !tables.is_empty() {
        say(format_args!("\n{}", paint(HEADING, "# The findings, as lines for the rig")))?;
        say("# To keep a line, put it under the heading of that name in the rig's file.")?;
    }
    for (table, lines) in tables {
        let table = table.map(|table| format!(".{table}")).unwrap_or_default();
        say(format_args!("[rig.{rig}{table}]\n{}", lines.join("\n")))?;
    }
    Ok(())
}
