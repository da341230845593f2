//! The outermost loop of a step: the controls act on the building, and read its sensors.

mod bracket;
mod hold;
mod hunting;
mod inner;
mod newton;
mod trials;

use self::hold::Hold;
use self::hunting::Swings;
use self::trials::Response;
use super::driver::{Driver, DriverState, Phase};
use super::forcing::force;
use super::solution::Solution;
use super::submodel::SeriesRow;
use super::verdict::{Failure, Subject, Verdict};
use super::{Context, Timing};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::results::summary::Summary;
use crate::model::network::{Network, Steps};
use crate::physics::control::{ControlState, Evaluation, Feedback, Imposed, Sensor, Trouble};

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
    /// By lane, the instants at which its results are shown. Empty if those are the samples.
    ends: Vec<Sample>,
    imposed: Imposed,
    /// One for each lane; none if steps are independent and there are no controls.
    lanes: Vec<Lane>,
    /// By control.
    responses: Vec<Response>,
    swings: Vec<Swings>,
    /// Whether the air has been solved at the present inner step's start.
    is_opened_afresh: bool,
}

/// The controls of one lane.
#[derive(Clone)]
struct Lane {
    memory: ControlState,
    /// What drives the building. In a fixed step it follows from the readings before the step.
    acting: Evaluation,
    /// From the readings of the latest solution.
    resulting: Evaluation,
    /// At an inner step's start, with the outputs that are solved for, and at its end.
    opening: Evaluation,
    opening_outputs: Vec<f64>,
    ending: Evaluation,
}

/// All that a run's steps have changed in the engine.
#[derive(Clone)]
pub(crate) struct LoopState<L: Lanes>(State, DriverState<L>);

impl<'a, L: Lanes> ControlLoop<'a, L> {
    pub fn new(context: Context<'a>, steps: Steps) -> Self {
        let Network { controls, schedules, .. } = context.network;
        let evaluation = Evaluation::new(controls, schedules.len());
        let feedback = match context.is_steady() {
            _ if context.is_fixed => Feedback::Lagging,
            true => Feedback::Steady,
            false => Feedback::Transient,
        };
        let memory = ControlState::new(controls, schedules.len(), feedback);
        let [acting, resulting, opening, ending] = std::array::from_fn(|_| evaluation.clone());
        let lane = Lane { memory, acting, resulting, opening, opening_outputs: Vec::new(), ending };
        let state = State {
            samples: Vec::new(),
            ends: Vec::new(),
            imposed: Imposed::default(),
            lanes: vec![
                lane;
                if controls.list.is_empty() && steps == Steps::Independent { 0 } else { L::COUNT }
            ],
            responses: vec![Response::default(); controls.list.len()],
            swings: vec![Swings::default(); controls.list.len()],
            is_opened_afresh: false,
        };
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

    /// Solves the next step, or the whole of a run that is one steady solution. `ends` is for [`ControlLoop::show_end`], and
    /// may be empty.
    pub fn advance(&mut self, samples: &[Sample], ends: &[Sample]) -> Verdict<L> {
        if self.context.timing == Timing::Instant {
            return self.settle(samples, Phase::Step);
        }
        self.begin(samples);
        ends.clone_into(&mut self.state.ends);
        let (verdict, _) = self.regulate(Phase::Step);
        if self.context.is_fixed && self.steps == Steps::Sequential {
            self.watch_swings();
        }
        // A step that schedules cut may have a pulse that `previous()` misses.
        for (Lane { memory, acting, .. }, _) in
            self.state.lanes.iter_mut().zip(samples).filter(|(_, sample)| sample.share() < 1.0)
        {
            let Evaluation { signals, controls, .. } = acting;
            memory
                .forgetting(&self.context.network.controls, signals)
                .for_each(|control| controls[control].trouble = Some(Trouble::Forgets));
        }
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
            let Lane { memory, acting, resulting, .. } = &mut self.state.lanes[0];
            if repeat == MOST_REPEATS {
                unsettled
                    .into_iter()
                    .for_each(|control| acting.controls[control].trouble = Some(Trouble::Unsettled));
                let advice = "its own effect changes it back, so it has no steady state";
                break verdict.and(Err(Failure { subject: Subject::Control(first), advice }));
            }
            memory.latch(acting);
            self.state.responses.iter_mut().for_each(|response| response.trust.is_recent = false);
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
        self.state.ends.clear();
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
            let last = if self.state.ends.is_empty() { &lane.acting } else { &lane.ending };
            lane.memory.commit(&self.context.network.controls, sample, last);
        }
        match phase {
            Phase::Start => self.state.responses.fill(Response::default()),
            Phase::Step => self.end_step(&{ self.state.samples[0] }),
        }
    }

    fn end_step(&mut self, sample: &Sample) {
        self.driver.accept(sample);
        if sample.ends_reported_step() {
            self.state.responses.iter_mut().for_each(|response| response.trust.is_recent = false);
        }
    }

    /// Evaluates the controls, and sets the conditions of the next trial.
    fn force(&mut self, phase: Phase) {
        let (network, State { samples, imposed, lanes, .. }) = (self.context.network, &mut self.state);
        let steady = phase == Phase::Start || self.context.is_steady();
        force(self.driver.conditions(), network, samples, imposed, steady, |signals| {
            for (lane, Lane { memory, acting, .. }) in lanes.iter_mut().enumerate() {
                let schedules = acting.signals.iter_mut().zip(&signals[..network.schedules.len()]);
                schedules.for_each(|(value, signal)| *value = signal.lane(lane));
                memory.evaluate(&network.controls, &samples[lane], imposed, acting);
                give_outputs(network, acting, lane, signals);
            }
        });
    }

    fn read_sensors(&mut self, is_wanted: impl Fn(Sensor) -> bool) {
        let (sensors, solution) = (&self.context.network.controls.sensors, self.driver.solution());
        for (index, &sensor) in sensors.iter().enumerate().filter(|(_, sensor)| is_wanted(**sensor)) {
            let reading = solution.read(sensor);
            for (lane, each) in self.state.lanes.iter_mut().enumerate() {
                each.resulting.readings[index] = reading.lane(lane);
            }
        }
    }

    /// Reads the sensors in the present solution, and finds what the controls would make of that.
    fn sense(&mut self) {
        self.read_sensors(|_| true);
        let (controls, State { samples, imposed, lanes, .. }) =
            (&self.context.network.controls, &mut self.state);
        for (Lane { memory, acting, resulting, .. }, sample) in lanes.iter_mut().zip(&*samples) {
            resulting.signals.copy_from_slice(&acting.signals);
            memory.evaluate(controls, sample, imposed, resulting);
        }
        self.evaluate_ends();
    }

    fn try_once(&mut self, phase: Phase) -> Verdict<L> {
        self.force(phase);
        let verdict = self.driver.try_step(&self.state.samples[0], phase);
        self.sense();
        verdict
    }

    /// Lets the controls report what they make of the latest solution, which changes nothing that they drive.
    fn report_results(&mut self) {
        let (network, signals) = (self.context.network, &mut self.driver.conditions().signals);
        for (lane, Lane { acting, resulting, .. }) in self.state.lanes.iter_mut().enumerate() {
            if !network.controls.sensors.is_empty() {
                acting.signals.copy_from_slice(&resulting.signals);
                acting.controls.copy_from_slice(&resulting.controls);
                give_outputs(network, acting, lane, signals);
            }
        }
    }

    /// Marks the controls that swing from one fixed step to the next.
    fn watch_swings(&mut self) {
        let (controls, State { lanes, swings, .. }) = (&self.context.network.controls, &mut self.state);
        let Lane { memory, acting, resulting, .. } = &mut lanes[0];
        for (index, control) in
            controls.list.iter().enumerate().filter(|(_, control)| control.drives.is_some())
        {
            let [now, next] = [&*acting, resulting].map(|each| control.signal(each.outputs()[index]));
            if swings[index].add((next - now) / memory.span(controls, index, now.abs().max(next.abs()))) {
                acting.controls[index].trouble.get_or_insert(Trouble::Hunts);
            }
        }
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

/// Sets one lane of the controls' signals.
fn give_outputs<L: Lanes>(network: &Network, evaluation: &Evaluation, lane: usize, signals: &mut [L]) {
    let controls = network.controls.list.iter().zip(evaluation.outputs());
    for (signal, (control, &output)) in signals[network.schedules.len()..].iter_mut().zip(controls) {
        signal.set_lane(lane, control.signal(output));
    }
}
