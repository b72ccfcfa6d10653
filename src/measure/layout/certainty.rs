//! How far a finding can be trusted.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The capture does not show it, and this is the usual case or the least bad fit.
    Assumed,
    /// The capture points to it, but another reading is possible.
    Likely,
    /// No other reading that was tried comes close.
    Sure,
}

impl Certainty {
    /// By a measure of evidence, and the values from which that is likely and sure.
    pub(super) fn of(evidence: f32, [likely, sure]: [f32; 2]) -> Self {
        match evidence {
            _ if evidence >= sure => Self::Sure,
            _ if evidence >= likely => Self::Likely,
            _ => Self::Assumed,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Likely => "likely",
            Self::Sure => "sure",
        }
    }

    /// A guess of `value` that has this certainty.
    pub fn about<T>(self, value: T) -> Guess<T> {
        Guess { value, certainty: self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guess<T> {
    pub value: T,
    pub certainty: Certainty,
}
