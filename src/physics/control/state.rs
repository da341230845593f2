//! The controls through time. A step may be evaluated any number of times, and is then committed once.

use super::formula::{Formula, Inputs};
use super::history::History;
use super::rule::{Control, Controls, Rule};
use crate::base::outdoor::Sample;

/// What a run should say about a control, in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trouble {
    /// A formula had no value.
    Undefined,
    /// A multiplier was negative.
    Negative,
    /// A hold missed its target at its least output.
    AtLeast,
    /// A hold missed its target at its greatest output.
    AtMost,
    /// A hold missed its target between its limits.
    Missed,
    /// A steady run found no output that agrees with its own result.
    Unsettled,
}

/// Values that another program sets in place of the model's. Each list is empty, or has a place for all.
#[derive(Clone, Default)]
pub(crate) struct Imposed {
    pub signals: Vec<Option<f64>>,
    /// By zone, °C.
    pub temperatures: Vec<Option<f64>>,
}

/// One control in one evaluation.
#[derive(Clone, Copy, Default)]
pub(crate) struct Working {
    pub input: f64,
    pub target: f64,
    /// Whether its `when` is true.
    pub active: bool,
    /// What it will remember: whether a switch is on, or a PI controller's integral term.
    memory: f64,
    pub trouble: Option<Trouble>,
}

/// The controls, as they follow from one set of sensor readings.
#[derive(Clone)]
pub(crate) struct Evaluation {
    pub readings: Vec<f64>,
    /// The values of the schedules, which the caller sets, and then the outputs of the controls.
    pub signals: Vec<f64>,
    pub controls: Vec<Working>,
    stack: Vec<f64>,
}

impl Evaluation {
    pub fn new(controls: &Controls, schedules: usize) -> Self {
        Self {
            readings: vec![0.0; controls.sensors.len()],
            signals: vec![0.0; schedules + controls.list.len()],
            controls: vec![Working::default(); controls.list.len()],
            stack: Vec::new(),
        }
    }

    pub fn outputs(&self) -> &[f64] {
        &self.signals[self.signals.len() - self.controls.len()..]
    }
}

/// What the controls remember of the steps that are done.
#[derive(Clone)]
pub(crate) struct ControlState {
    /// Whether the run's starting state has been committed.
    started: bool,
    /// Since the start, s.
    time: f64,
    previous: Vec<f64>,
    memories: Vec<f64>,
    histories: Vec<History>,
    /// The outputs of the controls that are solved for, which the caller sets.
    pub solved_outputs: Vec<f64>,
}

impl ControlState {
    pub fn new(controls: &Controls, schedules: usize) -> Self {
        let count = controls.list.len();
        let (previous, histories) = (vec![0.0; schedules + count], vec![History::default(); count]);
        let (memories, solved_outputs) = (vec![0.0; count], vec![0.0; count]);
        Self { started: false, time: 0.0, previous, memories, histories, solved_outputs }
    }

    fn first_signal(&self) -> usize {
        self.previous.len() - self.solved_outputs.len()
    }

    /// Goes back to before the start.
    pub fn reset(&mut self, controls: &Controls) {
        (self.started, self.time) = (false, 0.0);
        let first = self.first_signal();
        for (index, control) in controls.list.iter().enumerate() {
            self.previous[first + index] = control.initial.unwrap_or(0.0);
            (self.memories[index], self.solved_outputs[index]) = (0.0, control.range().0);
            self.histories[index].clear();
        }
    }

    /// Whether a control's output is found by solving the step. A PI controller starts where it would settle.
    pub fn is_solved_for(&self, controls: &Controls, index: usize, imposed: &Imposed) -> bool {
        let rule = &controls.list[index].rule;
        (matches!(rule, Rule::Hold { .. }) || (!self.started && matches!(rule, Rule::Pi { .. })))
            && self.imposed_output(index, imposed).is_none()
    }

    fn imposed_output(&self, index: usize, imposed: &Imposed) -> Option<f64> {
        *imposed.signals.get(self.first_signal() + index)?
    }

    fn time_step(&self, sample: &Sample) -> f64 {
        if self.started { sample.seconds } else { 0.0 }
    }

    /// Finds every output from the evaluation's readings and schedules.
    pub fn evaluate(
        &mut self,
        controls: &Controls,
        sample: &Sample,
        imposed: &Imposed,
        evaluation: &mut Evaluation,
    ) {
        let first = self.first_signal();
        if !self.started {
            self.previous[..first].copy_from_slice(&evaluation.signals[..first]);
        }
        for &index in &controls.order {
            let control = &controls.list[index];
            let mut working = self.read(control, sample, imposed, evaluation);
            let (least, most) = control.limits;
            let output = self
                .respond(controls, index, imposed, &mut working, self.time_step(sample))
                .clamp(least, most);
            if control.multiplies && output < 0.0 {
                working.trouble = Some(Trouble::Negative);
            }
            (evaluation.signals[first + index], evaluation.controls[index]) = (output, working);
        }
        // These may read controls that come after them.
        for (index, control) in controls.list.iter().enumerate() {
            if matches!(control.rule, Rule::Hold { .. } | Rule::Delay { .. }) {
                evaluation.controls[index] = self.read(control, sample, imposed, evaluation);
            }
        }
    }

    fn read(
        &self,
        control: &Control,
        sample: &Sample,
        imposed: &Imposed,
        evaluation: &mut Evaluation,
    ) -> Working {
        let Evaluation { readings, signals, stack, .. } = evaluation;
        let inputs = Inputs {
            sample,
            time_step: self.time_step(sample),
            signals,
            previous: &self.previous,
            readings,
            temperatures: &imposed.temperatures,
        };
        let mut trouble = None;
        let mut value = |formula: &Formula| {
            let value = formula.value(&inputs, stack);
            trouble = trouble.or(value.is_none().then_some(Trouble::Undefined));
            value.unwrap_or(0.0)
        };
        if value(&control.when) <= 0.0 {
            return Working { trouble, ..Working::default() };
        }
        let (input, target) = (value(&control.input), control.target().map_or(0.0, &mut value));
        Working { input, target, active: true, memory: 0.0, trouble }
    }

    fn respond(
        &self,
        controls: &Controls,
        index: usize,
        imposed: &Imposed,
        working: &mut Working,
        time_step: f64,
    ) -> f64 {
        let control = &controls.list[index];
        let (Working { input, target, active, .. }, (least, most)) = (*working, control.limits);
        let now = self.time + time_step;
        if let Some(output) = self.imposed_output(index, imposed) {
            // So that the control goes on from there when it is given back.
            working.memory =
                if matches!(control.rule, Rule::Switch { .. }) { f64::from(output > least) } else { output };
            return output;
        }
        if !active {
            return least;
        }
        if self.is_solved_for(controls, index, imposed) {
            working.memory = self.solved_outputs[index];
            return working.memory;
        }
        match control.rule {
            Rule::Follow | Rule::Hold { .. } => input,
            Rule::Switch { side, deadband, .. } => {
                let on = side * (input - target) > -deadband * self.memories[index];
                working.memory = f64::from(on);
                if on { most } else { least }
            }
            Rule::Proportional { from, to } => {
                least + (most - least) * ((input - from) / (to - from)).clamp(0.0, 1.0)
            }
            Rule::Pi { gain, integral_time, .. } => {
                let (push, (least, most)) = (gain * (target - input), control.range());
                // An integral that stays within the output's range cannot wind up.
                working.memory = (self.memories[index] + push * time_step / integral_time).clamp(least, most);
                working.memory + push
            }
            Rule::Lag { .. } if !self.started => control.initial.unwrap_or(input),
            Rule::Lag { rising, falling } => {
                let last = self.previous[self.first_signal() + index];
                let time_constant = if input > last { rising } else { falling };
                input
                    + (last - input)
                        * if time_constant > 0.0 { (-time_step / time_constant).exp() } else { 0.0 }
            }
            Rule::Delay { time } => {
                let history = &self.histories[index];
                history.at(now - time).or(control.initial).or(history.at(0.0)).unwrap_or(input)
            }
            Rule::Average { time } => self.histories[index].mean(now, input, time),
        }
    }

    /// Leaves the switches as an evaluation has them, while no time passes.
    pub fn latch(&mut self, evaluation: &Evaluation) {
        for (memory, working) in self.memories.iter_mut().zip(&evaluation.controls) {
            *memory = working.memory;
        }
    }

    /// Ends a step, or the start.
    pub fn commit(&mut self, controls: &Controls, sample: &Sample, evaluation: &Evaluation) {
        self.latch(evaluation);
        self.time += self.time_step(sample);
        self.started = true;
        self.previous.copy_from_slice(&evaluation.signals);
        for (index, control) in controls.list.iter().enumerate() {
            if let Rule::Delay { time } | Rule::Average { time } = control.rule {
                self.histories[index].record(self.time, evaluation.controls[index].input, time);
            }
        }
    }
}
