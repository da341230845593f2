//! The formulas of controls: parsed once to postfix order, and evaluated without allocating.

mod functions;
mod parse;
#[cfg(test)]
mod tests;

use chrono::{Datelike, Timelike};

use self::functions::Function;
pub(crate) use self::parse::Scope;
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
    /// The same, a step ago.
    Previous(usize),
    /// An index into [`Controls::sensors`](super::Controls::sensors).
    Reading(usize),
    /// That of a zone, where the model gives it.
    Temperature(usize, Varying),
    /// Of the weather or the calendar.
    Ambient(fn(&Sample) -> f64),
    TimeStep,
}

const AMBIENT: [(&str, Operand); 9] = [
    ("outdoor_temperature", Operand::Ambient(|sample| sample.outdoor.temperature)),
    ("outdoor_pressure", Operand::Ambient(|sample| sample.outdoor.pressure)),
    ("wind_speed", Operand::Ambient(|sample| sample.outdoor.wind_speed)),
    ("wind_direction", Operand::Ambient(|sample| sample.outdoor.wind_direction.rem_euclid(360.0))),
    ("hour", Operand::Ambient(|sample| f64::from(sample.moment.time.num_seconds_from_midnight()) / 3600.0)),
    ("month", Operand::Ambient(|sample| f64::from(sample.moment.time.month()))),
    ("elapsed", Operand::Ambient(|sample| sample.moment.elapsed)),
    ("time_step", Operand::TimeStep),
    ("pi", Operand::Constant(std::f64::consts::PI)),
];

/// Everything that a formula may read.
pub(super) struct Inputs<'a> {
    pub sample: &'a Sample,
    /// s; zero at the start of a run.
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

    /// `None` if the formula has no finite value, as after a division by zero. `stack` is room to work in.
    pub(super) fn value(&self, inputs: &Inputs, stack: &mut Vec<f64>) -> Option<f64> {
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
                Term::Operand(Operand::Ambient(read)) => read(inputs.sample),
                Term::Operand(Operand::TimeStep) => inputs.time_step,
                Term::Call(function, count) => {
                    let first = stack.len() - count;
                    let value = function.apply(&stack[first..]);
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
        stack.pop().filter(|value| !value.is_nan())
    }
}
