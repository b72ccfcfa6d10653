//! Errors and panics as SANE statuses.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::sys::*;
use crate::error::{Cause, Error, ErrorKind};

/// A call's result, or the status that it ends with.
pub type Outcome<T = ()> = Result<T, Status>;

/// Any status but GOOD.
#[derive(Clone, Copy, Debug)]
pub struct Status(pub SANE_Status);

/// A status carries no text, so the cause is logged as the error becomes one.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Cancelled => return Self(SANE_STATUS_CANCELLED),
            _ if error.cause() == Some(Cause::EndOfBatch) => return Self(SANE_STATUS_NO_DOCS),
            ErrorKind::NoFrames => SANE_STATUS_NO_DOCS,
            ErrorKind::Invalid => SANE_STATUS_INVAL,
            ErrorKind::Unsupported => SANE_STATUS_UNSUPPORTED,
            ErrorKind::AccessDenied => SANE_STATUS_ACCESS_DENIED,
            ErrorKind::Busy => SANE_STATUS_DEVICE_BUSY,
            ErrorKind::Jammed => SANE_STATUS_JAMMED,
            ErrorKind::Io => SANE_STATUS_IO_ERROR,
        };
        log::error!("{error}");
        Self(status)
    }
}

/// Refuses a call that breaks the standard's rules. Working frontends make such calls to probe the
/// backend, so the reason is logged only on request.
pub fn misuse(reason: &str) -> Status {
    log::info!("refused: {reason}");
    Status(SANE_STATUS_INVAL)
}

/// Runs an entry point's body. A panic that crossed into C would abort the frontend.
pub fn guard(body: impl FnOnce() -> Outcome) -> SANE_Status {
    let outcome = catch_unwind(AssertUnwindSafe(body));
    match outcome.unwrap_or_else(|_| Err(Error::io("a bug in ccdscan stopped this call").into())) {
        Ok(()) => SANE_STATUS_GOOD,
        Err(Status(status)) => status,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), SANE_STATUS_IO_ERROR);
    }
}
