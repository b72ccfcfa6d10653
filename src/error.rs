//! The one error type: a kind that a program can act on, and a line that a person can.

use std::fmt::Display;

/// The result of anything that can fail in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with one line that names its cause and, where there is one, the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    cause: Option<Cause>,
    message: String,
}

/// The failures that code in this crate tells apart from others of their kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The board can be opened, but its FT232H is not set up as a FIFO.
    WrongEeprom,
    /// A camera that must tell its own line cannot be reached, or set up.
    Camera,
    /// A strip has given all its frames, which is how a batch ends well.
    EndOfBatch,
}

/// What a caller can do about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, setting or window is wrong. Correct it and try again.
    Invalid,
    /// The rig or board cannot do what was asked, whatever the settings.
    Unsupported,
    /// The user may not open the board or file.
    AccessDenied,
    /// Another program has the board. Try again when it has finished.
    Busy,
    /// The carriage did not get where it was sent. Look at the mechanics first.
    Jammed,
    /// The link, the light or a disk failed. The next scan may work.
    Io,
    /// The caller asked to stop.
    Cancelled,
    /// The film has no frame, or no more. Load another strip.
    NoFrames,
}

impl Error {
    /// An error of the given kind. Control characters in the message are escaped, since it may
    /// quote a file or a board and ends up on a terminal.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let mut line = String::new();
        for character in message.to_string().chars() {
            if character.is_control() {
                line.extend(character.escape_default());
            } else {
                line.push(character);
            }
        }
        Self { kind, cause: None, message: line }
    }

    /// An [`ErrorKind::Invalid`] error.
    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// An [`ErrorKind::Unsupported`] error.
    pub fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// An [`ErrorKind::Io`] error.
    pub fn io(message: impl Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    /// An [`ErrorKind::Cancelled`] error.
    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "cancelled")
    }

    /// The source said that it had ended, while the picture still lacked `rows`.
    pub(crate) fn rows_missing(rows: usize) -> Self {
        Self::io(format!("the lines ended {rows} rows before the picture did"))
    }

    /// What a caller can do about it.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with the file, rig or step in which it arose put in front.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        Self {
            cause: self.cause,
            ..Self::new(self.kind, format_args!("{place}: {}", self.message))
        }
    }

    #[must_use]
    pub(crate) fn caused_by(self, cause: Cause) -> Self {
        Self { cause: Some(cause), ..self }
    }

    pub(crate) fn cause(&self) -> Option<Cause> {
        self.cause
    }
}
