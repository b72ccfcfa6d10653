//! The speed of a subject, from the time that it takes to pass from one colour row to the next.
//!
//! Each line is reduced to `columns`, and those to the `detail` that moves. The `correlator` matches
//! each row's detail with the next row's at every lag, the `ridge` of the best matches gives the lag
//! at each moment, and the `fit` finds the speeds at which each of those lags covers the rows'
//! spacing. The `report` tells of the lines that had nothing to go by.

mod banded;
mod columns;
mod correlator;
mod detail;
mod fit;
mod peak;
mod recovery;
mod report;
mod ridge;
mod search;
mod spread;

pub use columns::ColourRows;
pub use recovery::SpeedRecovery;
pub use report::SpeedReport;
