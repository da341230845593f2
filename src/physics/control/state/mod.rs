//! The controls through time. A step may be evaluated any number of times, and is then committed once.

mod inner;
mod response;

pub(crate) use self::inner::has_jumped;
use super::formula::{Formula, Inputs};
use super::history::History;
use super::nature::Nature;
use super::rule::{Controls, Rule};
use super::threshold::{Decider, Threshold, Watch};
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
    /// It switched straight back so often that it was only read at ticks.
    Chatters,
    /// In fixed steps, it swung from one to the next.
    Hunts,
    /// It reads with `previous()` something that switched and switched back within a reported step.
    Forgets,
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
    /// The output that its rule calls for, before any limit.
    pub demand: f64,
    /// What it will remember: whether a switch is on, a PI controller's integral term, or a lag's output.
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
    /// Only an inner step sets these.
    pub thresholds: Vec<Threshold>,
    stack: Vec<f64>,
}

impl Evaluation {
    pub fn new(controls: &Controls, schedules: usize) -> Self {
        Self {
            readings: vec![0.0; controls.sensors.len()],
            signals: vec![0.0; schedules + controls.list.len()],
            controls: vec![Working::default(); controls.list.len()],
            thresholds: vec![Threshold::IDLE; controls.natures.thresholds.len()],
            stack: Vec::new(),
        }
    }

    pub fn outputs(&self) -> &[f64] {
        &self.signals[self.signals.len() - self.controls.len()..]
    }
}

/// When a control's output answers the results that it reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feedback {
    /// In the next step.
    Lagging,
    /// Within the step, whose results are steady.
    Steady,
    /// Within the step, through which temperatures and concentrations take their course.
    Transient,
}

/// What the controls remember of the steps that are done.
#[derive(Clone)]
pub(crate) struct ControlState {
    feedback: Feedback,
    /// Whether the run's starting state has been committed.
    started: bool,
    /// Since the start, s.
    time: f64,
    /// The signals at the end of the last reported step.
    previous: Vec<f64>,
    memories: Vec<Memory>,
    watches: Vec<Watch>,
    /// For each signal that is recalled: its value at the last inner step's end, and its jumps in this reported step.
    recalls: Vec<(f64, u32)>,
    /// The outputs of the controls that are solved for, which the caller sets.
    pub solved_outputs: Vec<f64>,
}

#[derive(Clone, Default)]
struct Memory {
    /// See [`Working::memory`].
    value: f64,
    history: History,
    /// The input at the start of this inner step, and at the end of the last.
    first_input: f64,
    last_input: f64,
    /// A PI controller's integral term at the end of this inner step, from its middle.
    integral: f64,
    /// The largest magnitude that the output has had, or the input of a filter.
    largest: f64,
}

impl ControlState {
    pub fn new(controls: &Controls, schedules: usize, feedback: Feedback) -> Self {
        let count = controls.list.len();
        Self {
            feedback,
            started: false,
            time: 0.0,
            previous: vec![0.0; schedules + count],
            memories: vec![Memory::default(); count],
            watches: vec![Watch::NEW; controls.natures.thresholds.len()],
            recalls: vec![(0.0, 0); controls.natures.recalled.len()],
            solved_outputs: vec![0.0; count],
        }
    }

    fn first_signal(&self) -> usize {
        self.previous.len() - self.solved_outputs.len()
    }

    /// Goes back to before the start.
    pub fn reset(&mut self, controls: &Controls) {
        (self.started, self.time) = (false, 0.0);
        self.watches.fill(Watch::NEW);
        let first = self.first_signal();
        for (index, (control, memory)) in controls.list.iter().zip(&mut self.memories).enumerate() {
            self.previous[first + index] = control.initial.unwrap_or(0.0);
            (memory.value, memory.largest, self.solved_outputs[index]) = (0.0, 0.0, control.range().0);
            memory.history.clear();
        }
    }

    /// Whether a control's output is whatever meets its set point. A PI controller starts where it would settle.
    pub fn is_held(&self, controls: &Controls, index: usize, imposed: &Imposed) -> bool {
        let rule = &controls.list[index].rule;
        (matches!(rule, Rule::Hold { .. }) || (!self.started && matches!(rule, Rule::Pi { .. })))
            && self.imposed_output(index, imposed).is_none()
    }

    /// Whether a control's output is solved for, to agree with what its rule makes of the step's own result.
    pub fn is_fed_back(&self, controls: &Controls, index: usize, imposed: &Imposed) -> bool {
        self.feedback != Feedback::Lagging
            && self.started
            && controls.closes_loop(index)
            && self.imposed_output(index, imposed).is_none()
    }

    /// Whether a control follows results that move gradually through an inner step. What it drives then gets a weighted mean
    /// of its outputs at the step's ends. One that reads a pressure or a flow gets that of the end, since those may jump.
    pub fn is_gradual(&self, controls: &Controls, index: usize, sample: &Sample) -> bool {
        let Nature { feeds_back, reads_air, .. } = controls.natures.outputs[index];
        self.feedback == Feedback::Transient
            && self.started
            && sample.is_resolved()
            && feeds_back
            && !reads_air
    }

    /// The size of a control's output: its range, or where that has no end, the most that it has been.
    pub fn span(&self, controls: &Controls, index: usize, present: f64) -> f64 {
        /// In the output's own unit.
        const LEAST: f64 = 1e-9;
        let control = &controls.list[index];
        let width = control.range().1 - control.range().0;
        let has_own_limits = (control.limits.1 - control.limits.0).is_finite();
        if has_own_limits { width } else { self.memories[index].largest.max(present.abs()).min(width) }
            .max(LEAST)
    }

    fn imposed_output(&self, index: usize, imposed: &Imposed) -> Option<f64> {
        *imposed.signals.get(self.first_signal() + index)?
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
        if sample.is_resolved() {
            evaluation.thresholds.fill(Threshold::IDLE);
        }
        for &index in &controls.order {
            let control = &controls.list[index];
            let mut working = self.read(controls, index, sample, imposed, evaluation);
            let (least, most) = control.limits;
            let output = self.respond(controls, index, imposed, &mut working, sample).clamp(least, most);
            if control.multiplies && output < 0.0 {
                working.trouble = Some(Trouble::Negative);
            }
            (evaluation.signals[first + index], evaluation.controls[index]) = (output, working);
        }
        // These may read controls that come after them.
        for (index, control) in controls.list.iter().enumerate() {
            if matches!(control.rule, Rule::Hold { .. } | Rule::Delay { .. }) {
                let demand = evaluation.controls[index].demand;
                evaluation.controls[index] =
                    Working { demand, ..self.read(controls, index, sample, imposed, evaluation) };
            }
        }
    }

    /// Works out a control's formulas, and for a switch whether it is on.
    fn read(
        &self,
        controls: &Controls,
        index: usize,
        sample: &Sample,
        imposed: &Imposed,
        evaluation: &mut Evaluation,
    ) -> Working {
        let (control, Evaluation { readings, signals, stack, thresholds, .. }) =
            (&controls.list[index], evaluation);
        let inputs = Inputs {
            sample,
            time_step: if self.started { sample.reported_seconds() } else { 0.0 },
            signals,
            previous: &self.previous,
            readings,
            temperatures: &imposed.temperatures,
        };
        let is_watched =
            self.started && sample.is_resolved() && self.imposed_output(index, imposed).is_none();
        let decider = &mut Decider {
            natures: &controls.natures.thresholds,
            watches: &self.watches,
            found: if is_watched { thresholds } else { &mut [] },
            next: controls.natures.first_thresholds[index],
            point: sample.point(),
            is_tick: is_watched && self.is_tick(sample),
        };
        let mut trouble = None;
        let mut value = |formula: &Formula, decider: &mut Decider| {
            let value = formula.value(&inputs, stack, decider);
            trouble = trouble.or(value.is_none().then_some(Trouble::Undefined));
            value.unwrap_or(0.0)
        };
        let when = value(&control.when, decider);
        if decider.truth(when) <= 0.0 {
            return Working { trouble, ..Working::default() };
        }
        let input = value(&control.input, decider);
        let target = control.target().map_or(0.0, |target| value(target, decider));
        let memory = match control.rule {
            Rule::Switch { side, deadband, .. } => {
                let beyond = side * (input - target);
                decider.is_above(beyond, f64::from(beyond > -deadband * self.memories[index].value), deadband)
            }
            _ => 0.0,
        };
        Working { input, target, active: true, demand: 0.0, memory, trouble }
    }

    /// Leaves the switches as an evaluation has them, while no time passes.
    pub fn latch(&mut self, evaluation: &Evaluation) {
        for (memory, working) in self.memories.iter_mut().zip(&evaluation.controls) {
            memory.value = working.memory;
        }
    }

    /// Ends a step, or the start, with the evaluation of its end.
    pub fn commit(&mut self, controls: &Controls, sample: &Sample, evaluation: &Evaluation) {
        self.latch(evaluation);
        self.time += if self.started { sample.seconds } else { 0.0 };
        if sample.ends_reported_step() || !self.started {
            self.previous.copy_from_slice(&evaluation.signals);
        }
        for (index, control) in controls.list.iter().enumerate() {
            let is_gradual = self.is_gradual(controls, index, sample) && evaluation.controls[index].active;
            let memory = &mut self.memories[index];
            let (input, output) = (evaluation.controls[index].input, evaluation.outputs()[index]);
            if let Rule::Delay { time } | Rule::Average { time } = control.rule {
                let first = if self.started && sample.is_resolved() { memory.first_input } else { input };
                memory.history.record(self.time, [first, input], time);
                if !self.started && control.initial.is_some() {
                    memory.history.note_jump(0.0);
                }
            }
            if controls.closes_loop(index) && !is_gradual {
                self.solved_outputs[index] = control.signal(output);
            }
            (memory.last_input, memory.largest) = (
                input,
                memory.largest.max(output.abs()).max(if control.is_filter() { input.abs() } else { 0.0 }),
            );
        }
        for (recall, &(signal, _)) in self.recalls.iter_mut().zip(&controls.natures.recalled) {
            *recall = (evaluation.signals[signal], if sample.ends_reported_step() { 0 } else { recall.1 });
        }
        self.started = true;
    }
}
