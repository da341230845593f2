//! The control nodes that remember. Most differ a little from their textbook forms, so they become formulas.

use serde_json::{Value, json};

use super::{Node, formula, number, quote};
use crate::input::import::contam::records::ControlKind;

/// The longest time that a building file takes, s.
const FOR_EVER: f64 = 1e9;

impl Node<'_, '_, '_> {
    pub(super) fn dynamic(&mut self) -> Option<Value> {
        let last = format!("previous({})", quote(self.name));
        Some(formula(match self.control.kind {
            ControlKind::Band(band) => {
                let (a, b, band) = (self.input(0), self.input(1), number(band));
                match self.control.code {
                    "lbs" => format!("if({last}, {a} >= {b}, {a} > {b} + {band})"),
                    _ => format!("if({last}, {a} <= {b}, {a} < {b} - {band})"),
                }
            }
            ControlKind::Hysteresis { slack, slope, start } => {
                let x = format!("clamp({}, 0, 1)", self.input(0));
                let position = self.state_control("position", start, |last| {
                    format!("clamp({last}, {x} - {}, {x})", number(slack))
                });
                format!("{position} * {}", number(slope))
            }
            ControlKind::ProportionalIntegral { kp, ki, start_output, start_error } => {
                let error = self.remembered_input(start_error);
                // The start counts as a whole step.
                let step = format!("if(time_step, time_step, {})", self.project_step());
                let (kp, ki, start) = (number(kp), number(ki), number(start_output));
                format!(
                    "clamp(if(time_step, {last}, {start}) + {kp} * ({error} - previous({error})) \
                     + {ki} * {step} * ({error} + previous({error})) / 2, 0, 1)"
                )
            }
            ControlKind::ExponentialDelay { rise, fall } => {
                let x = self.remembered_input(0.0);
                let [rise, fall] = [rise, fall].map(|time| {
                    if time > 0.0 { format!("1 - exp(-time_step / {time})") } else { "1".into() }
                });
                // In a step in which the input changes, the output covers less of the way.
                let share =
                    format!("if({x} > {last}, {rise}, {fall}) * if({x} == previous({x}), 1, exp(-0.5))");
                format!("if(time_step, {last} + ({x} - {last}) * {share}, {x})")
            }
            ControlKind::ScheduledDelay { rise, fall } => self.scheduled_delay([rise?, fall?], &last),
            ControlKind::RunningAverage(span) => {
                let steps = (span / self.project_step()).floor();
                let time = if steps > 0.0 { (steps * self.project_step()).min(FOR_EVER) } else { FOR_EVER };
                let input = format!("if(time_step, {}, 0)", self.input(0));
                return Some(json!({"type": "average", "input": input, "time": time}));
            }
            ControlKind::Plain if self.control.code == "int" => self.integral(&last),
            _ => return None,
        }))
    }

    /// The project's time step, s.
    fn project_step(&self) -> f64 {
        f64::from(self.nodes.draft.project.run.times.value.step.max(1))
    }

    /// The first input, as a control whose last value can be asked for.
    fn remembered_input(&mut self, initial: f64) -> String {
        let input = self.input(0);
        self.state_control("input", initial, |_| input)
    }

    /// Each change of the input starts a day schedule afresh, from wherever the output is.
    fn scheduled_delay(&mut self, days: [usize; 2], last: &str) -> String {
        let x = self.remembered_input(0.0);
        let steady = format!("time_step and {x} == previous({x})");
        let origin = self.state_control("origin", 0.0, |origin| {
            format!("if({steady}, {origin}, if(time_step, {last}, {x}))")
        });
        let clock = self.state_control("clock", 0.0, |clock| format!("if({steady}, {clock}, 0) + time_step"));
        let [rise, fall] = days.map(|day| {
            let points = &self.nodes.draft.project.day_schedules[day].points;
            let listed = points.iter().map(|&(time, value)| format!("{time}, {}", number(value)));
            // A lone point is given twice.
            format!(
                "interpolate({clock}, {})",
                listed.cycle().take(points.len().max(2)).collect::<Vec<_>>().join(", ")
            )
        });
        format!("if({x} > {origin}, {origin} + ({x} - {origin}) * {rise}, {x} + ({origin} - {x}) * {fall})")
    }

    /// The trapezoidal rule while the second input is positive. Zero holds the sum, and less resets it.
    fn integral(&mut self, last: &str) -> String {
        let (x, gate) = (self.remembered_input(0.0), self.input(1));
        let gate = self.state_control("gate", 0.0, |_| gate);
        let heights = format!("if({gate}, {x} + previous({x}), if(previous({gate}), previous({x}), 0))");
        // ContamX adds nothing in the first step.
        format!("if({gate} < 0 or elapsed < 1.5 * time_step, 0, {last} + time_step * {heights} / 2)")
    }
}
