//! A building with its controls: the solver, and the loops that the controls close around it.

use super::Run;
use super::forcing::force;
use super::hold::{Hold, Holds, Process};
use super::physics::Physics;
use super::request::HeldWeather;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::solver::Outcome;
use crate::model::network::Network;
use crate::model::network::Steps;
use crate::physics::control::{ControlState, Evaluation, Imposed, Rule, Trouble};

/// The most solutions that a steady state may take to agree with its sensors.
pub(super) const MOST_REPEATS: usize = 200;

/// The controls of one lane.
#[derive(Clone)]
struct Loop<'a> {
    state: ControlState<'a>,
    /// From the readings before the step. This is what drives the building.
    acting: Evaluation,
    /// From the readings of the latest solution.
    resulting: Evaluation,
}

pub(super) struct Plant<'a, L: Lanes> {
    network: &'a Network,
    pub physics: Physics<'a, L>,
    /// Of the latest step, by lane.
    pub samples: Vec<Sample>,
    pub imposed: Imposed,
    pub imposed_weather: HeldWeather,
    steady: bool,
    /// Whether the run is one steady solution.
    lone: bool,
    /// One for each lane; none if there are no controls.
    loops: Vec<Loop<'a>>,
    holds: Holds,
}

impl<'a, L: Lanes> Plant<'a, L> {
    pub fn new(run: Run<'a>) -> Self {
        let Network { controls, schedules, .. } = run.network;
        let evaluation = Evaluation::new(controls, schedules.len());
        let state = ControlState::new(controls, schedules.len());
        let one = Loop { state, acting: evaluation.clone(), resulting: evaluation };
        Self {
            network: run.network,
            physics: Physics::new(run),
            samples: vec![run.clock.at(0); L::COUNT],
            imposed: Imposed::default(),
            imposed_weather: HeldWeather::default(),
            steady: true,
            lone: run.clock.is_instant(),
            loops: vec![one; if controls.list.is_empty() { 0 } else { L::COUNT }],
            holds: Holds::default(),
        }
    }

    /// What went wrong with which control in the latest step.
    pub fn troubles(&self, lane: usize) -> impl Iterator<Item = (usize, Trouble)> {
        let controls = self.loops.get(lane).into_iter().flat_map(|each| &each.acting.controls);
        controls.enumerate().filter_map(|(control, working)| Some((control, working.trouble?)))
    }

    /// Forgets everything, and starts with still air.
    pub fn start_at_rest(&mut self, sample_of: impl Fn(usize) -> Sample) {
        self.rest(sample_of);
        self.commit();
    }

    /// Forgets everything, and starts from a steady solution in which the controls agree with their sensors.
    pub fn start_settled(&mut self, sample_of: impl Fn(usize) -> Sample) -> Outcome<L> {
        self.rest(sample_of);
        // For each sensor its last error, and the share of an error that it takes up.
        let mut damping = vec![(0.0, 1.0_f64); self.network.controls.sensors.len()];
        for repeat in 1..=MOST_REPEATS {
            self.regulate();
            if self.unsettled().next().is_none() {
                self.adopt_results();
                break;
            }
            if repeat == MOST_REPEATS {
                for control in self.unsettled().collect::<Vec<_>>() {
                    self.loops[0].acting.controls[control].trouble = Some(Trouble::Unsettled);
                }
                break;
            }
            let Loop { state, acting, resulting } = &mut self.loops[0];
            state.latch(acting);
            for ((reading, result), (last, share)) in
                acting.readings.iter_mut().zip(&resulting.readings).zip(&mut damping)
            {
                let error = result - *reading;
                *share = if error * *last < 0.0 { 0.5 * *share } else { (1.2 * *share).min(1.0) };
                (*reading, *last) = (*reading + *share * error, error);
            }
        }
        self.commit()
    }

    /// Solves the next step.
    pub fn advance(&mut self, sample_of: impl Fn(usize) -> Sample, steady: bool) -> Outcome<L> {
        self.physics.starting = false;
        self.begin(sample_of, steady);
        self.regulate();
        self.commit()
    }

    fn begin(&mut self, sample_of: impl Fn(usize) -> Sample, steady: bool) {
        for (lane, sample) in self.samples.iter_mut().enumerate() {
            *sample = sample_of(lane);
            sample.outdoor = self.imposed_weather.over(sample.outdoor);
        }
        self.steady = steady;
        self.physics.begin_step();
        for each in &mut self.loops {
            each.acting.readings.copy_from_slice(&each.resulting.readings);
        }
    }

    fn rest(&mut self, sample_of: impl Fn(usize) -> Sample) {
        self.physics.starting = !self.lone;
        self.loops.iter_mut().for_each(|each| each.state.reset());
        for pass in 0..if self.network.controls.sensors.is_empty() { 1 } else { 2 } {
            if pass > 0 {
                self.sense();
            }
            self.begin(&sample_of, true);
            self.force();
            self.physics.come_to_rest(&self.samples[0]);
        }
    }

    fn commit(&mut self) -> Outcome<L> {
        for (each, sample) in self.loops.iter_mut().zip(&self.samples) {
            each.state.commit(sample, &each.acting);
        }
        self.physics.end_step(&self.samples[0])
    }

    fn force(&mut self) {
        let Self { network, loops, samples, imposed, .. } = self;
        force(&mut self.physics.conditions, network, samples, imposed, self.steady, |signals| {
            let (schedules, controls) = signals.split_at_mut(network.schedules.len());
            for (lane, Loop { state, acting, .. }) in loops.iter_mut().enumerate() {
                acting
                    .signals
                    .iter_mut()
                    .zip(&*schedules)
                    .for_each(|(value, signal)| *value = signal.lane(lane));
                state.evaluate(&samples[lane], imposed, acting);
                for ((signal, control), &output) in
                    controls.iter_mut().zip(&network.controls.list).zip(acting.outputs())
                {
                    signal.set_lane(lane, control.signal(output));
                }
            }
        });
    }

    /// Reads the sensors in the present solution, and finds what the controls would make of that.
    fn sense(&mut self) {
        let solution = self.physics.solution();
        for (index, &sensor) in self.network.controls.sensors.iter().enumerate() {
            let reading = solution.read(sensor);
            for (lane, each) in self.loops.iter_mut().enumerate() {
                each.resulting.readings[index] = reading.lane(lane);
            }
        }
        for (Loop { state, acting, resulting }, sample) in self.loops.iter_mut().zip(&self.samples) {
            resulting.signals.copy_from_slice(&acting.signals);
            state.evaluate(sample, &self.imposed, resulting);
        }
    }

    fn solve_once(&mut self) {
        self.force();
        self.physics.solve(&self.samples[0]);
        self.sense();
    }

    /// Solves the step, as often as its holds need. A run with holds has one lane.
    fn regulate(&mut self) {
        let controls = &self.network.controls.list;
        if !self
            .loops
            .first()
            .is_some_and(|each| (0..controls.len()).any(|index| each.state.is_held(index, &self.imposed)))
        {
            return self.solve_once();
        }
        self.solve_once();
        let mut holds = std::mem::take(&mut self.holds);
        let Loop { state, acting, .. } = &self.loops[0];
        holds.list.clear();
        for (index, control) in controls.iter().enumerate() {
            if state.is_held(index, &self.imposed) && acting.controls[index].active {
                let action = match control.rule {
                    Rule::Pi { gain, .. } => Some(gain.signum()),
                    Rule::Hold { bound, .. } => bound,
                    _ => None,
                };
                let (range, output) = (control.range(), state.held[index]);
                holds.list.push(Hold { control: index, range, output, action, trouble: None });
            }
        }
        holds.meet(self);
        self.holds = holds;
        self.note_missed_holds();
    }

    /// The controls that would drive the building otherwise if they saw the latest solution.
    fn unsettled(&self) -> impl Iterator<Item = usize> {
        const AGREEMENT: f64 = 1e-6;
        // Where steps are shared among lanes, no reading drives anything.
        self.loops.iter().filter(|_| L::COUNT == 1).flat_map(|Loop { acting, resulting, .. }| {
            self.network.controls.list.iter().enumerate().filter_map(move |(index, control)| {
                let [now, next] = [acting, resulting].map(|each| control.signal(each.outputs()[index]));
                let differs = (now - next).abs() > AGREEMENT * now.abs().max(1e-3);
                let wakes = acting.controls[index].active != resulting.controls[index].active;
                (wakes || (differs && control.drives.is_some())).then_some(index)
            })
        })
    }

    /// Lets the controls report the solution that they agree with.
    fn adopt_results(&mut self) {
        if self.network.controls.sensors.is_empty() {
            return;
        }
        for each in &mut self.loops {
            each.acting.readings.copy_from_slice(&each.resulting.readings);
        }
        self.force();
        self.physics.report();
        self.note_missed_holds();
    }

    fn note_missed_holds(&mut self) {
        for hold in &self.holds.list {
            let is_bound =
                matches!(self.network.controls.list[hold.control].rule, Rule::Hold { bound: Some(_), .. });
            if is_bound && hold.trouble == Some(Trouble::AtLeast) {
                continue;
            }
            let trouble = &mut self.loops[0].acting.controls[hold.control].trouble;
            *trouble = trouble.or(hold.trouble);
        }
    }
}

impl<L: Lanes> Process for Plant<'_, L> {
    fn set(&mut self, control: usize, output: f64) {
        self.loops[0].state.held[control] = output;
    }

    fn solve(&mut self) {
        self.solve_once();
    }

    fn error(&self, control: usize) -> (f64, f64) {
        /// For a set point of zero, in the input's own unit.
        const FLOOR: f64 = 1e-6;
        let working = &self.loops[0].resulting.controls[control];
        // A solution's flows are no better than its tolerance.
        let share = self.network.solver.tolerance(Steps::Sequential) * if self.lone { 0.1 } else { 10.0 };
        (working.input - working.target, share * working.target.abs() + FLOOR)
    }
}
