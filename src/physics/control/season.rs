//! The days that a schedule's file covers when its dates have no year, as in CONTAM's values files.

use chrono::{Datelike, NaiveDate};

use crate::base::calendar::{Moment, day_and_seconds};
use crate::base::text::time::{DAY, MonthDay, date_in_any_year};

/// The part of the year that a file without years covers. Its seconds count from 1 January.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Season {
    /// Whether the file holds outdoor concentrations, which the airflow does not need.
    pub of_species: bool,
    pub has_leap_day: bool,
    pub start: f64,
    pub end: f64,
}

impl Season {
    /// Where the file has no 29 February, that day repeats the 28th.
    fn day_start(&self, date: NaiveDate) -> f64 {
        const LEAP_DAY: u32 = 59;
        let day = match date.ordinal0() {
            day @ LEAP_DAY.. => day + u32::from(self.has_leap_day) - u32::from(date.leap_year()),
            day => day,
        };
        f64::from(day) * DAY
    }

    /// Seconds since 1 January, for a day and a time of day.
    pub fn at(&self, day: MonthDay, seconds: f64) -> f64 {
        self.day_start(date_in_any_year(day).unwrap_or_default()) + seconds
    }

    pub(super) fn seconds(&self, moment: &Moment) -> f64 {
        if !moment.has_day_of_year {
            return self.start + moment.elapsed;
        }
        let (date, seconds) = day_and_seconds(moment.time, moment.ends_interval);
        self.day_start(date) + seconds
    }

    pub(super) fn covers(&self, first: &Moment, last: &Moment) -> bool {
        let year = |moment: &Moment| day_and_seconds(moment.time, moment.ends_interval).0.year();
        let (from, to) = match year(first) == year(last) {
            true => (self.seconds(first), self.seconds(last)),
            false => (0.0, self.at((12, 31), DAY)),
        };
        !first.has_day_of_year || (self.start <= from && to <= self.end)
    }

    /// The first and last day, for a message.
    pub(super) fn days(&self) -> [String; 2] {
        let year = if self.has_leap_day { 2000 } else { 2001 };
        [(self.start / DAY) as u32 + 1, (self.end / DAY).ceil() as u32]
            .map(|day| NaiveDate::from_yo_opt(year, day).unwrap_or_default().format("%m-%d").to_string())
    }
}
