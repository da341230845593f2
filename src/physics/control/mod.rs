//! What changes in a building over time: schedules and controls.

mod formula;
mod history;
mod nature;
mod rule;
mod schedule;
mod season;
mod state;
mod threshold;

pub(crate) use formula::{Formula, Operand, Scope};
pub(crate) use nature::Natures;
pub(crate) use rule::{Control, Controls, Rule, Sensor, Spot};
pub(crate) use schedule::{FileSource, Interpolation, Origin, Point, Schedule, Source, special_day_start};
pub(crate) use season::Season;
pub(crate) use state::{ControlState, Evaluation, Feedback, Imposed, Trouble, has_jumped};
pub(crate) use threshold::{TICK, Threshold};
