//! What changes in a building over time: schedules and controls.

pub(crate) mod calendar;
mod file;
mod formula;
mod history;
mod rule;
mod schedule;
mod spec;
mod state;
#[cfg(test)]
mod tests;
mod values_file;

use chrono::NaiveDateTime;

pub(crate) use file::ScheduleFiles;
pub(crate) use formula::{Formula, Operand, Scope};
pub(crate) use rule::{Control, Controls, Rule, Sensor};
pub(crate) use schedule::Schedule;
pub(crate) use spec::{ScheduleFault, ScheduleSpec};
pub(crate) use state::{ControlState, Evaluation, Imposed, Trouble};

/// The instant for which a step is solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    /// On the weather file's clock.
    pub time: NaiveDateTime,
    /// Seconds since the run's start.
    pub elapsed: f64,
    /// Whether the step stands for the interval before `time`, rather than the one after it.
    pub ends_interval: bool,
    /// False when only the weekday and the time of day mean anything.
    pub dated: bool,
    /// Whether the month and day mean anything, which they may even if the year does not.
    pub has_day_of_year: bool,
    /// What weekly schedules go by, where day types or summer time make it differ from `time`.
    pub local: Option<calendar::LocalTime>,
}
