//! The outermost loop of a step: the controls act on the building, and read its sensors.

use super::driver::{Driver, DriverState, Phase};
use super::forcing::force;
use super::holds::{self, Hold, Process};
use super::solution::Solution;
use super::submodel::SeriesRow;
use super::verdict::{Failure, Status, Subject, Verdict};
use super::{Context, Timing};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::results::summary::Summary;
use crate::model::network::{Network, Steps};
use crate::physics::control::{ControlState, Evaluation, Imposed, Rule, Trouble};

/// The most solutions that a steady state may take to agree with its sensors.
pub(crate) const MOST_REPEATS: usize = 200;
/// After this many, outputs need agree only within the submodels' own precision.
const STRICT_REPEATS: usize = 30;

pub(crate) struct ControlLoop<'a, L: Lanes> {
    context: Context<'a>,
    steps: Steps,
    driver: Driver<'a, L>,
    state: State,
}

#[derive(Clone)]
struct State {
    /// Of the latest step, by lane.
    samples: Vec<Sample>,
    imposed: Imposed,
    /// One for each lane; none if there are no controls.
    lanes: Vec<Lane>,
}

/// The controls of one lane.
#[derive(Clone)]
struct Lane {
    memory: ControlState,
    /// From the readings before the step. This is what drives the building.
    acting: Evaluation,
    /// From the readings of the latest solution.
    resulting: Evaluation,
}

/// All that a run's steps have changed in the engine.
#[derive(Clone)]
pub(crate) struct LoopState<L: Lanes>(State, DriverState<L>);

impl<'a, L: Lanes> ControlLoop<'a, L> {
    pub fn new(context: Context<'a>, steps: Steps) -> Self {
        let Network { controls, schedules, .. } = context.network;
        let evaluation = Evaluation::new(controls, schedules.len());
        let memory = ControlState::new(controls, schedules.len());
        let lane = Lane { memory, acting: evaluation.clone(), resulting: evaluation };
        let lanes = vec![lane; if controls.list.is_empty() { 0 } else { L::COUNT }];
        let state = State { samples: Vec::new(), imposed: Imposed::default(), lanes };
        Self { context, steps, driver: Driver::new(context, steps), state }
    }

    /// Forgets everything, and starts with still air. `samples` has one for each lane.
    pub fn start_at_rest(&mut self, samples: &[Sample]) {
        self.come_to_rest(samples);
        self.commit(Phase::Start);
    }

    /// Forgets everything, and starts from steady air with which the controls agree.
    pub fn start_steadily(&mut self, samples: &[Sample]) -> Verdict<L> {
        self.settle(samples, Phase::Start)
    }

    /// Solves the next step, or the whole of a run that is one steady solution.
    pub fn advance(&mut self, samples: &[Sample]) -> Verdict<L> {
        if self.context.timing == Timing::Instant {
            return self.settle(samples, Phase::Step);
        }
        self.begin(samples);
        let (verdict, _) = self.regulate(Phase::Step);
        self.commit(Phase::Step);
        verdict
    }

    /// Repeats a steady solution from rest, until the controls would do the same again.
    fn settle(&mut self, samples: &[Sample], phase: Phase) -> Verdict<L> {
        self.come_to_rest(samples);
        // For each sensor its last error, and the share of an error that it takes up.
        let mut damping = vec![(0.0, 1.0_f64); self.context.network.controls.sensors.len()];
        let mut repeat = 0;
        let verdict = loop {
            let (verdict, holds) = self.regulate(phase);
            let unsettled =
                self.unsettled(if repeat < STRICT_REPEATS { 0.0 } else { self.driver.submodels.precision() });
            repeat += 1;
            let Some(&first) = unsettled.first() else {
                self.adopt_readings(phase, &holds);
                break verdict;
            };
            let Lane { memory, acting, resulting } = &mut self.state.lanes[0];
            if repeat == MOST_REPEATS {
                unsettled
                    .into_iter()
                    .for_each(|control| acting.controls[control].trouble = Some(Trouble::Unsettled));
                let advice = "its own effect changes it back, so it has no steady state";
                break verdict.and(Err(Failure { subject: Subject::Control(first), advice }));
            }
            memory.latch(acting);
            let readings = acting.readings.iter_mut().zip(&resulting.readings);
            for ((reading, result), (last, share)) in readings.zip(&mut damping) {
                let error = result - *reading;
                *share = if error * *last < 0.0 { 0.5 * *share } else { (1.2 * *share).min(1.0) };
                (*reading, *last) = (*reading + *share * error, error);
            }
        };
        self.commit(phase);
        verdict
    }

    fn come_to_rest(&mut self, samples: &[Sample]) {
        let controls = &self.context.network.controls;
        self.state.lanes.iter_mut().for_each(|lane| lane.memory.reset(controls));
        // In a second pass, the controls act on what their sensors read in still air.
        for pass in 0..if controls.sensors.is_empty() { 1 } else { 2 } {
            if pass > 0 {
                self.sense();
            }
            self.begin(samples);
            self.force(Phase::Start);
            self.driver.come_to_rest(&samples[0]);
        }
    }

    fn begin(&mut self, samples: &[Sample]) {
        samples.clone_into(&mut self.state.samples);
        self.driver.begin_step();
        self.pass_on_readings();
    }

    fn pass_on_readings(&mut self) {
        self.state
            .lanes
            .iter_mut()
            .for_each(|lane| lane.acting.readings.copy_from_slice(&lane.resulting.readings));
    }

    fn commit(&mut self, phase: Phase) {
        for (lane, sample) in self.state.lanes.iter_mut().zip(&self.state.samples) {
            lane.memory.commit(&self.context.network.controls, sample, &lane.acting);
        }
        if phase == Phase::Step {
            self.driver.accept(&self.state.samples[0]);
        }
    }

    /// Evaluates the controls, and sets the conditions of the next trial.
    fn force(&mut self, phase: Phase) {
        let (network, State { samples, imposed, lanes }) = (self.context.network, &mut self.state);
        let steady = phase == Phase::Start || self.context.is_steady();
        force(self.driver.conditions(), network, samples, imposed, steady, |signals| {
            let (schedules, outputs) = signals.split_at_mut(network.schedules.len());
            for (lane, Lane { memory, acting, .. }) in lanes.iter_mut().enumerate() {
                acting
                    .signals
                    .iter_mut()
                    .zip(&*schedules)
                    .for_each(|(value, signal)| *value = signal.lane(lane));
                memory.evaluate(&network.controls, &samples[lane], imposed, acting);
                let controls = network.controls.list.iter().zip(acting.outputs());
                for (signal, (control, &output)) in outputs.iter_mut().zip(controls) {
                    signal.set_lane(lane, control.signal(output));
                }
            }
        });
    }

    /// Reads the sensors in the present solution, and finds what the controls would make of that.
    fn sense(&mut self) {
        let (controls, solution) = (&self.context.network.controls, self.driver.solution());
        let State { samples, imposed, lanes } = &mut self.state;
        for (index, &sensor) in controls.sensors.iter().enumerate() {
            let reading = solution.read(sensor);
            lanes
                .iter_mut()
                .enumerate()
                .for_each(|(lane, each)| each.resulting.readings[index] = reading.lane(lane));
        }
        for (Lane { memory, acting, resulting }, sample) in lanes.iter_mut().zip(&*samples) {
            resulting.signals.copy_from_slice(&acting.signals);
            memory.evaluate(controls, sample, imposed, resulting);
        }
    }

    fn try_once(&mut self, phase: Phase) -> Verdict<L> {
        self.force(phase);
        let verdict = self.driver.try_step(&self.state.samples[0], phase);
        self.sense();
        verdict
    }

    /// Solves the step as often as its holds need, and returns those too. A run with holds has one lane.
    fn regulate(&mut self, phase: Phase) -> (Verdict<L>, Vec<Hold>) {
        let verdict = self.try_once(phase);
        let mut holds = self.active_holds();
        let mut trials = Trials { control_loop: self, phase, verdict };
        let met: Status = holds::meet(&mut holds, &mut trials).map_err(|control| Failure {
            subject: Subject::Control(control),
            advice: "no output was found that meets its set point",
        });
        let verdict = trials.verdict.and(met);
        self.note_missed_holds(&holds);
        (verdict, holds)
    }

    fn active_holds(&self) -> Vec<Hold> {
        let (controls, Some(Lane { memory, acting, .. })) =
            (&self.context.network.controls, self.state.lanes.first())
        else {
            return Vec::new();
        };
        let is_active = |&index: &usize| {
            memory.is_solved_for(controls, index, &self.state.imposed) && acting.controls[index].active
        };
        let hold = |index: usize| {
            let action = match controls.list[index].rule {
                Rule::Pi { gain, .. } => Some(gain.signum()),
                Rule::Hold { bound, .. } => bound,
                _ => None,
            };
            let (range, output) = (controls.list[index].range(), memory.solved_outputs[index]);
            let is_bound = matches!(controls.list[index].rule, Rule::Hold { bound: Some(_), .. });
            Hold { control: index, range, output, action, is_bound, trouble: None }
        };
        (0..controls.list.len()).filter(is_active).map(hold).collect()
    }

    /// The controls that would drive the building otherwise if they saw the latest solution. Where steps are
    /// independent, no reading drives anything.
    fn unsettled(&self, noise: f64) -> Vec<usize> {
        const AGREEMENT: f64 = 1e-6;
        let Some(Lane { acting, resulting, .. }) =
            self.state.lanes.first().filter(|_| self.steps == Steps::Sequential)
        else {
            return Vec::new();
        };
        let controls = &self.context.network.controls.list;
        let is_unsettled = |&index: &usize| {
            let [now, next] = [acting, resulting].map(|each| controls[index].signal(each.outputs()[index]));
            let differs = (now - next).abs() > AGREEMENT.max(noise) * now.abs().max(1e-3);
            let wakes = acting.controls[index].active != resulting.controls[index].active;
            wakes || (differs && controls[index].drives.is_some())
        };
        (0..controls.len()).filter(is_unsettled).collect()
    }

    /// Lets the controls report the solution that they agree with.
    fn adopt_readings(&mut self, phase: Phase, holds: &[Hold]) {
        if !self.context.network.controls.sensors.is_empty() {
            self.pass_on_readings();
            self.force(phase);
            self.driver.show_temperatures();
            self.note_missed_holds(holds);
        }
    }

    fn note_missed_holds(&mut self, holds: &[Hold]) {
        for hold in holds {
            let trouble = &mut self.state.lanes[0].acting.controls[hold.control].trouble;
            *trouble = trouble.or(hold.trouble);
        }
    }

    /// What another program sets in place of the model's values.
    pub fn imposed(&mut self) -> &mut Imposed {
        &mut self.state.imposed
    }

    /// That of the latest step, or of the start.
    pub fn solution(&self) -> Solution<'_, L> {
        self.driver.solution()
    }

    /// What went wrong with which control in the latest step.
    pub fn troubles(&self, lane: usize) -> impl Iterator<Item = (usize, Trouble)> {
        let controls = self.state.lanes.get(lane).into_iter().flat_map(|each| &each.acting.controls);
        controls.enumerate().filter_map(|(control, working)| Some((control, working.trouble?)))
    }

    /// The pressure corrections of the latest step, by lane.
    pub fn corrections(&self) -> L {
        self.driver.corrections()
    }

    /// See [`Driver::take_work`].
    pub fn take_work(&mut self) -> (usize, Vec<f64>) {
        self.driver.take_work()
    }

    pub fn series(&self, row: &mut SeriesRow) {
        self.driver.submodels.series(row);
    }

    pub fn summarise(&self, summary: &mut Summary) {
        self.driver.summarise(summary);
    }

    pub fn save(&self) -> LoopState<L> {
        LoopState(self.state.clone(), self.driver.save())
    }

    pub fn restore(&mut self, LoopState(state, driver): &LoopState<L>) {
        self.state.clone_from(state);
        self.driver.restore(driver);
    }
}

/// A step as the holds try it.
struct Trials<'b, 'a, L: Lanes> {
    control_loop: &'b mut ControlLoop<'a, L>,
    phase: Phase,
    /// Of the latest.
    verdict: Verdict<L>,
}

impl<L: Lanes> Process for Trials<'_, '_, L> {
    fn set(&mut self, control: usize, output: f64) {
        self.control_loop.state.lanes[0].memory.solved_outputs[control] = output;
    }

    fn solve(&mut self) {
        self.verdict = self.control_loop.try_once(self.phase);
    }

    fn is_within_noise(&self, control: usize) -> bool {
        let working = &self.control_loop.state.lanes[0].resulting.controls[control];
        (working.input - working.target).abs()
            < self.control_loop.driver.submodels.precision() * working.target.abs()
    }

    fn error(&self, control: usize) -> (f64, f64) {
        /// For a set point of zero, in the input's own unit.
        const FLOOR: f64 = 1e-6;
        let ControlLoop { context, state, .. } = &*self.control_loop;
        let working = &state.lanes[0].resulting.controls[control];
        // A solution's flows are no better than its tolerance. A single steady one has several more digits.
        let factor = if context.timing == Timing::Instant { 0.1 } else { 10.0 };
        let share = context.network.solver.tolerance(Steps::Sequential) * factor;
        (working.input - working.target, share * working.target.abs() + FLOOR)
    }
}
