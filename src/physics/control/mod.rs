//! What changes in a building over time: schedules and controls.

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

pub(crate) use file::ScheduleFiles;
pub(crate) use formula::{Formula, Operand, Scope};
pub(crate) use rule::{Control, Controls, Rule, Sensor};
pub(crate) use schedule::Schedule;
pub(crate) use spec::{ScheduleFault, ScheduleSpec};
pub(crate) use state::{ControlState, Evaluation, Imposed, Trouble};
