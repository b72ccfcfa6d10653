//! The date that a picture is tagged with.

use std::env;
use std::time::SystemTime;

use crate::error::{Error, Result};

const DAY_SECONDS: u64 = 86_400;
/// The last second of the year 9999. TIFF has four digits for the year.
const LAST_SECOND: u64 = 253_402_300_799;

/// A moment in UTC, by the Gregorian calendar. Months and days count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UtcDate {
    pub year: u16,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
}

impl UtcDate {
    /// The present, or `SOURCE_DATE_EPOCH`, by which a user asks for files that can be reproduced.
    pub fn of_this_run() -> Result<Self> {
        let Some(stated) = env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            return Ok(Self::from_unix(now.as_secs().min(LAST_SECOND)));
        };
        let seconds = stated.to_str().and_then(|text| text.parse().ok());
        seconds.filter(|&seconds| seconds <= LAST_SECOND).map(Self::from_unix).ok_or_else(|| {
            Error::invalid(format!(
                "SOURCE_DATE_EPOCH is {stated:?}, which is no date; give whole seconds since 1970"
            ))
        })
    }

    pub(super) fn from_unix(seconds: u64) -> Self {
        let february = |year: u16| {
            let is_leap =
                year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
            28 + u64::from(is_leap)
        };
        let (mut year, mut month, mut days) = (1970, 1, seconds / DAY_SECONDS);
        loop {
            let length = match month {
                2 => february(year),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if days < length {
                break;
            }
            days -= length;
            (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
        }
        let [hour, minute, second] =
            [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map(|part| part as u8);
        Self { year, month, day: days as u8 + 1, hour, minute, second }
    }

    /// As TIFF and Exif write it.
    pub(super) fn tiff_text(self) -> String {
        let Self { year, month, day, hour, minute, second } = self;
        format!("{year}:{month:02}:{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_agree_with_the_calendar_around_leap_days() {
        for (seconds, text) in [
            (0, "1970:01:01 00:00:00"),
            (951_868_799, "2000:02:29 23:59:59"),
            (1_234_567_890, "2009:02:13 23:31:30"),
            (4_107_542_400, "2100:03:01 00:00:00"),
            (LAST_SECOND, "9999:12:31 23:59:59"),
        ] {
            assert_eq!(UtcDate::from_unix(seconds).tiff_text(), text);
        }
    }
}
