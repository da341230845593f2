//! The formulas of controls: parsed once to postfix order, and evaluated without allocating.

mod functions;
mod parse;
#[cfg(test)]
mod tests;

use chrono::{Datelike, NaiveDate};

use self::functions::Function;
pub(crate) use self::parse::Scope;
use super::nature::Nature;
use super::threshold::Decider;
use crate::base::calendar::day_and_seconds;
use crate::base::outdoor::Sample;
use crate::base::varying::Varying;

/// A checked formula.
#[derive(Clone, Debug)]
pub(crate) struct Formula(Vec<Term>);

#[derive(Clone, Copy, Debug)]
enum Term {
    Operand(Operand),
    /// Replaces this many values by one.
    Call(Function, usize),
}

/// A value that a formula reads.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Constant(f64),
    /// A schedule or a control, by its signal.
    Signal(usize),
    /// The same, at the end of the last reported step.
    Previous(usize),
    /// An index into [`Controls::sensors`](super::Controls::sensors).
    Reading(usize),
    /// That of a zone, where the model gives it.
    Temperature(usize, Varying),
    Weather(fn(&Sample) -> f64),
    Clock(fn(&Sample) -> f64),
    TimeStep,
}

const AMBIENT: [(&str, Operand); 9] = [
    ("outdoor_temperature", Operand::Weather(|sample| sample.outdoor.temperature)),
    ("outdoor_pressure", Operand::Weather(|sample| sample.outdoor.pressure)),
    ("wind_speed", Operand::Weather(|sample| sample.outdoor.wind_speed)),
    ("wind_direction", Operand::Weather(|sample| sample.outdoor.wind_direction.rem_euclid(360.0))),
    ("hour", Operand::Clock(hour)),
    ("month", Operand::Clock(|sample| f64::from(day_and_time(sample).0.month()))),
    ("elapsed", Operand::Clock(|sample| sample.moment.elapsed)),
    ("time_step", Operand::TimeStep),
    ("pi", Operand::Constant(std::f64::consts::PI)),
];

/// An inner step that ends at midnight ends at 24:00, so that nothing jumps within it.
fn day_and_time(sample: &Sample) -> (NaiveDate, f64) {
    day_and_seconds(sample.moment.time, sample.is_resolved() && sample.moment.ends_interval)
}

fn hour(sample: &Sample) -> f64 {
    let seconds = day_and_time(sample).1;
    (if sample.is_resolved() { seconds } else { seconds.floor() }) / 3600.0
}

/// Everything that a formula may read.
pub(super) struct Inputs<'a> {
    pub sample: &'a Sample,
    /// The reported step, s; zero at the start of a run.
    pub time_step: f64,
    pub signals: &'a [f64],
    pub previous: &'a [f64],
    pub readings: &'a [f64],
    /// Those that are [imposed](super::Imposed).
    pub temperatures: &'a [Option<f64>],
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self(vec![Term::Operand(Operand::Constant(value))])
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.0.iter().filter_map(|term| match term {
            Term::Operand(operand) => Some(*operand),
            Term::Call(..) => None,
        })
    }

    /// How its value varies within a step. `threshold` gets the same of each threshold's input.
    pub(super) fn nature(
        &self,
        of_operand: &dyn Fn(Operand) -> Nature,
        threshold: &mut dyn FnMut(Nature),
    ) -> Nature {
        let mut stack = Vec::new();
        for term in &self.0 {
            let nature = match *term {
                Term::Operand(operand) => of_operand(operand),
                Term::Call(function, count) => {
                    function.nature(&stack.split_off(stack.len() - count), threshold)
                }
            };
            stack.push(nature);
        }
        stack.pop().unwrap_or_default()
    }

    /// `None` if the formula has no finite value, as after a division by zero. `stack` is room to work in.
    pub(super) fn value(&self, inputs: &Inputs, stack: &mut Vec<f64>, decider: &mut Decider) -> Option<f64> {
        stack.clear();
        for term in &self.0 {
            let value = match *term {
                Term::Operand(Operand::Constant(constant)) => constant,
                Term::Operand(Operand::Signal(signal)) => inputs.signals[signal],
                Term::Operand(Operand::Previous(signal)) => inputs.previous[signal],
                Term::Operand(Operand::Reading(sensor)) => inputs.readings[sensor],
                Term::Operand(Operand::Temperature(zone, given)) => inputs
                    .temperatures
                    .get(zone)
                    .copied()
                    .flatten()
                    .unwrap_or_else(|| given.value(inputs.signals)),
                Term::Operand(Operand::Weather(read) | Operand::Clock(read)) => read(inputs.sample),
                Term::Operand(Operand::TimeStep) => inputs.time_step,
                Term::Call(function, count) => {
                    let first = stack.len() - count;
                    let value = function.decide(&mut stack[first..], decider);
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
        stack.pop().filter(|value| !value.is_nan())
    }
}
