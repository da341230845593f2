//! The keys of a control.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::base::spec::{Bounds, bounds};

fn output() -> Bounds<'static> {
    bounds(-1e15, 1e15, "")
}

fn time(least: f64) -> Bounds<'static> {
    bounds(least, 1e9, "s")
}

/// A number, or a formula such as "pressure('stair') - pressure('lobby')".
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum FormulaSpec<'a> {
    Number(#[schemars(transform = output())] f64),
    Text(&'a str),
}

/// A value that follows from the weather, the schedules, the results or other controls.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", bound(deserialize = "'de: 'a"))]
#[schemars(deny_unknown_fields)]
pub(crate) enum ControlSpec<'a> {
    /// Arithmetic and logic.
    Formula {
        /// Such as "occupied and outdoor_temperature > 12".
        formula: FormulaSpec<'a>,
        /// What previous() gives of this control at the start. The default is 0.
        #[schemars(transform = output())]
        initial: Option<f64>,
    },
    /// On or off, with hysteresis.
    Switch {
        /// A formula for what is measured.
        input: FormulaSpec<'a>,
        /// It turns on above this.
        above: Option<FormulaSpec<'a>>,
        /// It turns on below this.
        below: Option<FormulaSpec<'a>>,
        /// How far the input must come back before it turns off. The default is 0.
        #[schemars(transform = bounds(0.0, 1e15, ""))]
        deadband: Option<f64>,
        /// The output when off. The default is 0.
        #[schemars(transform = output())]
        min: Option<f64>,
        /// The output when on. The default is 1.
        #[schemars(transform = output())]
        max: Option<f64>,
        /// A formula; while it is not true, the output is `min`.
        when: Option<FormulaSpec<'a>>,
    },
    /// An ideal controller, which finds the output that holds its input at a value within each step.
    Hold {
        /// A formula for what is measured.
        input: FormulaSpec<'a>,
        /// The set point.
        at: Option<FormulaSpec<'a>>,
        /// In place of `at`, a ceiling. More output must lower the input, and below the ceiling the output is `min`.
        at_most: Option<FormulaSpec<'a>>,
        /// In place of `at`, a floor. More output must raise the input, and above the floor the output is `min`.
        at_least: Option<FormulaSpec<'a>>,
        /// The least output. The default is 0.
        #[schemars(transform = output())]
        min: Option<f64>,
        /// The greatest output. The default is 1.
        #[schemars(transform = output())]
        max: Option<f64>,
        /// A formula; while it is not true, the output is `min`.
        when: Option<FormulaSpec<'a>>,
    },
    /// An output that goes from `min` to `max` as the input crosses a band.
    Proportional {
        /// A formula for what is measured.
        input: FormulaSpec<'a>,
        /// The input at which the output is `min`.
        #[schemars(transform = output())]
        from: f64,
        /// The input at which the output is `max`.
        #[schemars(transform = output())]
        to: f64,
        /// The least output. The default is 0.
        #[schemars(transform = output())]
        min: Option<f64>,
        /// The greatest output. The default is 1.
        #[schemars(transform = output())]
        max: Option<f64>,
        /// A formula; while it is not true, the output is `min`.
        when: Option<FormulaSpec<'a>>,
    },
    /// A proportional-integral controller.
    Pi {
        /// A formula for what is measured.
        input: FormulaSpec<'a>,
        /// The set point.
        at: FormulaSpec<'a>,
        /// Output for each unit by which the input is too low; negative if more output lowers the input.
        #[schemars(transform = output())]
        gain: f64,
        /// In which a constant error doubles the proportional term, s.
        #[schemars(transform = time(1e-6))]
        integral_time: f64,
        /// The least output. The default is 0.
        #[schemars(transform = output())]
        min: Option<f64>,
        /// The greatest output. The default is 1.
        #[schemars(transform = output())]
        max: Option<f64>,
        /// A formula; while it is not true, the output is `min`.
        when: Option<FormulaSpec<'a>>,
    },
    /// A first-order lag, as of a slow sensor or actuator.
    Lag {
        /// A formula for what is followed.
        input: FormulaSpec<'a>,
        /// In which the output covers 63 % of a change, s.
        #[schemars(transform = time(0.0))]
        time_constant: f64,
        /// The time constant while the output falls, s. The default is `time_constant`.
        #[schemars(transform = time(0.0))]
        falling_time_constant: Option<f64>,
        /// The output at the start. The default is the input.
        #[schemars(transform = output())]
        initial: Option<f64>,
    },
    /// The input as it was some time ago.
    Delay {
        /// A formula for what is delayed.
        input: FormulaSpec<'a>,
        /// The delay, s.
        #[schemars(transform = time(1e-6))]
        time: f64,
        /// The output until that time has passed. The default is the input at the start.
        #[schemars(transform = output())]
        initial: Option<f64>,
    },
    /// A running average.
    Average {
        /// A formula for what is averaged.
        input: FormulaSpec<'a>,
        /// How far it looks back, s.
        #[schemars(transform = time(1e-6))]
        time: f64,
    },
}
