//! What each control can do within a step, worked out from what it reads.

use std::ops::BitOr;

use super::formula::{Formula, Operand};
use super::rule::{Control, Controls, Rule, Sensor};
use super::schedule::Schedule;
use crate::base::varying::Varying;

/// How a value varies within a step in which nothing switches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Nature {
    /// Whether it varies at all.
    pub drifts: bool,
    /// Whether it depends on the step's own solution, and whether through sensors rather than a hold's output.
    pub senses: bool,
    pub feeds_back: bool,
    /// Whether it reads a pressure or a flow, which answer at once.
    pub reads_air: bool,
    /// Whether it follows the time itself, and so may have any shape within a step.
    pub reads_clock: bool,
}

impl Nature {
    const DRIFTING: Self =
        Self { drifts: true, senses: false, feeds_back: false, reads_air: false, reads_clock: false };
}

impl BitOr for Nature {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            drifts: self.drifts | other.drifts,
            senses: self.senses | other.senses,
            feeds_back: self.feeds_back | other.feeds_back,
            reads_air: self.reads_air | other.reads_air,
            reads_clock: self.reads_clock | other.reads_clock,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Natures {
    /// By control: that of its output, and the first of its thresholds.
    pub outputs: Vec<Nature>,
    pub first_thresholds: Vec<usize>,
    /// Each threshold's control and the nature of its input, in the order in which the control meets them.
    pub thresholds: Vec<(usize, Nature)>,
    /// Each signal that a control reads with `previous()`, and that control.
    pub recalled: Vec<(usize, usize)>,
}

impl Natures {
    pub fn of(controls: &Controls, schedules: &[Schedule]) -> Self {
        let of_schedule = |schedule: &Schedule| Nature { drifts: schedule.slopes(), ..Nature::default() };
        let mut signals: Vec<Nature> = schedules.iter().map(of_schedule).collect();
        signals.resize(schedules.len() + controls.list.len(), Nature::default());
        // A delay may read a control that comes after it, so one pass may not do. Natures only grow, so this ends.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &index in &controls.order {
                let nature = of_control(&controls.list[index], controls, &signals, &mut |_| {});
                has_changed |= std::mem::replace(&mut signals[schedules.len() + index], nature) != nature;
            }
        }
        let mut natures = Self { outputs: signals[schedules.len()..].to_vec(), ..Self::default() };
        for (index, control) in controls.list.iter().enumerate() {
            let recalled =
                |operand| if let Operand::Previous(signal) = operand { Some((signal, index)) } else { None };
            natures.recalled.extend(control.operands().filter_map(recalled));
            natures.first_thresholds.push(natures.thresholds.len());
            of_control(control, controls, &signals, &mut |input| natures.thresholds.push((index, input)));
        }
        natures
    }

    /// Whether something may cross a threshold within a step.
    pub fn may_cross(&self) -> bool {
        self.thresholds.iter().any(|(_, input)| input.drifts)
    }
}

fn of_control(
    control: &Control,
    controls: &Controls,
    signals: &[Nature],
    threshold: &mut dyn FnMut(Nature),
) -> Nature {
    let of_operand = |operand: Operand| match operand {
        Operand::Signal(signal) | Operand::Temperature(_, Varying::Signal(signal)) => {
            signals.get(signal).copied().unwrap_or_default()
        }
        Operand::Reading(sensor) => {
            let reads_air = !Sensor::is_stored(controls.sensors[sensor]);
            Nature { drifts: true, senses: true, feeds_back: true, reads_air, reads_clock: false }
        }
        Operand::Weather(_) => Nature::DRIFTING,
        Operand::Clock(_) => Nature { reads_clock: true, ..Nature::DRIFTING },
        _ => Nature::default(),
    };
    let when = control.when.nature(&of_operand, threshold);
    threshold(when);
    // A hold's search goes back and forth within the step, and must see its input as it is.
    let is_hold = matches!(control.rule, Rule::Hold { .. });
    let mut of = |formula: &Formula| {
        formula.nature(&of_operand, &mut |input| {
            threshold(if is_hold && input.senses { Nature::default() } else { input })
        })
    };
    let inputs = of(&control.input) | control.target().map(of).unwrap_or_default();
    match control.rule {
        Rule::Follow | Rule::Proportional { .. } => inputs,
        Rule::Switch { .. } => {
            threshold(inputs);
            Nature::default()
        }
        Rule::Hold { .. } => Nature { drifts: true, senses: true, feeds_back: false, ..inputs },
        Rule::Pi { .. } | Rule::Lag { .. } | Rule::Delay { .. } | Rule::Average { .. } => {
            inputs | Nature::DRIFTING
        }
    }
}
