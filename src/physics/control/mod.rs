//! What changes in a building over time: schedules and controls.

mod formula;
mod history;
mod rule;
mod schedule;
mod season;
mod state;

pub(crate) use formula::{Formula, Operand, Scope};
pub(crate) use rule::{Control, Controls, Rule, Sensor, Spot};
pub(crate) use schedule::{FileSource, Interpolation, Origin, Point, Schedule, Source, special_day_start};
pub(crate) use season::Season;
pub(crate) use state::{ControlState, Evaluation, Imposed, Trouble};
