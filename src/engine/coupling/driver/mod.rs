//! The coupling driver: it solves the air and the submodels in turn, until they agree.
//!
//! The air is solved with assumed values, such as the zones' temperatures. The submodels' trials on that air find
//! other values. That is a fixed point, which [`FixedPoint`] seeks. The driver knows the submodels only through their
//! interface.

mod forecast;
#[cfg(test)]
mod tests;

use super::air::AirLog;
use super::solution::Solution;
use super::submodel::{InnerSteps, Next, Value, Variable};
use super::submodels::{Submodels, SubmodelsState};
use super::verdict::{Failure, Status, Subject, Verdict};
use super::{Context, Timing};
use crate::base::numerics::fixed_point::FixedPoint;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::results::summary::Summary;
use crate::engine::solver::{Conditions, Outcome, Solver, SolverState};
use crate::model::network::Steps;

/// The rounds within which even a hard case usually agrees.
const FEW_ROUNDS: usize = 100;
/// How well the values must agree, K, for each unit of the solver's tolerance.
const AGREEMENT: f64 = 50.0;
/// The share of that which is allowed where further digits are needed.
const FINE: f64 = 0.01;
/// After this many rounds, [`LOOSENING`] times the disagreement is accepted, with a warning. The air's own tolerance can
/// keep the last digits from settling.
const STRICT_ROUNDS: usize = 50;
const LOOSENING: f64 = 100.0;
/// A submodel that has failed in so many rounds in a row will not recover, and its trials are then at their slowest.
const MOST_FAILED_ROUNDS: usize = 20;
/// While the disagreement is over this many times what is allowed, the next round cannot be the last.
const FAR: f64 = 10.0;
/// The rounds in which the air may be only approached, and the corrections of the first.
const ROUGH_ROUNDS: usize = 3;
const ROUGH_CORRECTIONS: usize = 3;

/// What is being solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// The steady air from which a run sets out. The submodels have their initial values.
    Start,
    Step,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Precision {
    Usual,
    /// For one steady solution, and while a submodel's own iteration waits on the flows.
    Fine,
}

pub(super) struct Driver<'a, L: Lanes> {
    context: Context<'a>,
    solver: Solver<'a, L>,
    pub submodels: Submodels<'a>,
    state: State<L>,
    /// Scratch: the search for agreement, and the assumed and found values as plain numbers.
    search: FixedPoint,
    numbers: [Vec<f64>; 2],
    /// Scratch: the air from which an inner step sets out, and the values that it was solved with.
    opening: AirLog,
    opening_values: Vec<Value>,
}

#[derive(Clone)]
struct State<L> {
    conditions: Conditions<L>,
    /// The air of the latest trial.
    log: AirLog,
    /// The values that it was solved with.
    assumed: Vec<Value>,
    /// By zone, the temperature's start and mean in the accepted inner step, less its end, K. Empty if all are level.
    departures: Vec<[f64; 2]>,
    /// The pressure corrections of all this step's trials.
    corrections: L,
    /// The largest momentum residual after each correction, Pa. Kept only for a single steady solution.
    momentum_residuals: Vec<f64>,
    /// Whether the latest trial agreed only within the loosened limit, whether an inner step of the present reported step
    /// did, and how many reported steps did.
    is_loose: bool,
    was_loose: bool,
    loose_steps: usize,
}

/// What [`Driver::save`] keeps.
#[derive(Clone)]
pub(super) struct DriverState<L: Lanes>(State<L>, SolverState<L>, SubmodelsState);

/// How a search for agreement ended.
#[must_use]
struct Search<L> {
    verdict: Verdict<L>,
    /// Whether the values agree and every submodel's trial is sound, whatever the air's own outcome.
    agreed: bool,
}

impl<'a, L: Lanes> Driver<'a, L> {
    /// Where steps are independent, the submodels follow behind them, and the driver has none.
    pub fn new(context: Context<'a>, steps: Steps) -> Self {
        let submodels = match steps {
            Steps::Sequential => Submodels::new(context),
            Steps::Independent => Submodels::of(&context, Vec::new()),
        };
        Self::with(context, steps, submodels)
    }

    fn with(context: Context<'a>, steps: Steps, submodels: Submodels<'a>) -> Self {
        let state = State {
            conditions: Conditions::new(context.system),
            log: AirLog::new(&context, usize::from(!submodels.is_empty())),
            assumed: Vec::new(),
            departures: Vec::new(),
            corrections: L::ZERO,
            momentum_residuals: Vec::new(),
            is_loose: false,
            was_loose: false,
            loose_steps: 0,
        };
        let solver = Solver::new(context.system, steps);
        let (search, opening) = (FixedPoint::default(), state.log.clone());
        Self {
            context,
            solver,
            submodels,
            state,
            search,
            numbers: Default::default(),
            opening,
            opening_values: Vec::new(),
        }
    }

    /// The weather, the signals and the given temperatures of the next trial.
    pub fn conditions(&mut self) -> &mut Conditions<L> {
        &mut self.state.conditions
    }

    pub fn solution(&self) -> Solution<'_, L> {
        Solution {
            network: self.context.network,
            solver: &self.solver,
            conditions: &self.state.conditions,
            submodels: &self.submodels,
            departures: &self.state.departures,
        }
    }

    /// Forgets everything, and starts with still air under the conditions.
    pub fn come_to_rest(&mut self, sample: &Sample) {
        self.solver.come_to_rest();
        self.solver.impose(&self.state.conditions);
        // The second time, the air has the density of what it starts with.
        for _ in 0..if self.submodels.is_empty() { 0 } else { 2 } {
            self.start_submodels(sample);
            self.impose(sample);
        }
    }

    /// Makes the present solution the previous step's.
    pub fn begin_step(&mut self) {
        self.solver.begin_step();
        self.state.corrections = L::ZERO;
    }

    /// A trial under the conditions. It may be repeated with others.
    pub fn try_step(&mut self, sample: &Sample, phase: Phase) -> Verdict<L> {
        if phase == Phase::Step && !self.submodels.found().is_empty() {
            return self.couple(sample);
        }
        self.impose(sample);
        let verdict = Verdict { air: self.solve_air(), status: Ok(()) };
        match phase {
            _ if self.submodels.is_empty() => verdict,
            Phase::Start => {
                self.start_submodels(sample);
                verdict
            }
            Phase::Step => verdict.and(self.try_submodels(sample, InnerSteps::Keep)),
        }
    }

    /// Accepts the latest trial of a step.
    pub fn accept(&mut self, sample: &Sample) {
        if !self.submodels.is_empty() {
            self.keep_departures(sample);
            self.submodels.accept(&mut self.state.log, 0, sample);
        }
        self.state.was_loose |= self.state.is_loose;
        if sample.ends_reported_step() {
            self.state.loose_steps += usize::from(std::mem::take(&mut self.state.was_loose));
        }
    }

    /// Seeks agreement, and again for as long as a submodel refines itself. Each submodel limits its own refinements.
    fn couple(&mut self, sample: &Sample) -> Verdict<L> {
        let usual = if self.context.timing == Timing::Instant { Precision::Fine } else { Precision::Usual };
        self.submodels.guess();
        let mut verdict = self.reach_agreement(sample, usual);
        loop {
            match self.submodels.refine(&|link, end| self.solver.conductance_beyond(link, end)) {
                Ok(Next::Done) => return verdict,
                Ok(Next::Agree) => verdict = self.reach_agreement(sample, usual),
                Ok(Next::AgreeFinely) => {
                    // These corrections say nothing of how hard the step is for the network.
                    let corrections = self.state.corrections;
                    verdict = self.reach_agreement(sample, Precision::Fine);
                    self.state.corrections = corrections;
                }
                Err(failure) => return Verdict { status: Err(failure), ..verdict },
            }
        }
    }

    fn reach_agreement(&mut self, sample: &Sample, precision: Precision) -> Verdict<L> {
        // An inner step has its forecast for that, and has been divided there.
        let is_foreseen = sample.is_resolved() && !self.context.is_steady();
        if self.context.timing != Timing::Instant && !is_foreseen {
            // The last flows in this step's weather give a good first guess, at little cost. The search judges it.
            self.show_temperatures();
            let _ = self.try_submodels(sample, InnerSteps::Keep);
        }
        let has_fallback = self.submodels.may_need_false_time();
        let rounds = if has_fallback { FEW_ROUNDS } else { FixedPoint::MOST_ROUNDS };
        let first = if is_foreseen { InnerSteps::Keep } else { InnerSteps::Choose };
        let Search { mut verdict, agreed } = self.search(sample, precision, first, rounds);
        let is_of_species = matches!(verdict.status, Err(Failure { subject: Subject::Species(_), .. }));
        if !agreed && has_fallback && !is_of_species {
            verdict = self.approach_through_time(sample, precision, verdict);
        }
        self.show_temperatures();
        verdict
    }

    /// Solves the air and the submodels in turn, from the values of the latest trials. `first` is how the first round
    /// divides the step.
    fn search(
        &mut self,
        sample: &Sample,
        precision: Precision,
        first: InnerSteps,
        most_rounds: usize,
    ) -> Search<L> {
        let usual =
            (AGREEMENT * self.context.network.solver.tolerance(Steps::Sequential)).max(self.slack(sample));
        let allowed = (usual * if precision == Precision::Fine { FINE } else { 1.0 }).max(1e-9);
        self.assume_found();
        // While the two are far from agreeing, the air need not be exact.
        let mut rough_corrections = if precision == Precision::Fine { 0 } else { ROUGH_CORRECTIONS };
        let (mut round, mut failed_rounds) = (0, 0);
        loop {
            round += 1;
            self.impose(sample);
            let air = if rough_corrections > 0 && self.solver.approach(rough_corrections) {
                self.state.corrections += L::splat(rough_corrections as f64);
                None
            } else {
                Some(self.solve_air())
            };
            let inner_steps = if round > 1 && first == InnerSteps::Choose { InnerSteps::Keep } else { first };
            let status = self.try_submodels(sample, inner_steps);
            failed_rounds = if status.is_ok() { 0 } else { failed_rounds + 1 };
            let (error, apart) = self.disagreement();
            if let Some(air) = air {
                if error <= allowed * if round > STRICT_ROUNDS { LOOSENING } else { 1.0 } {
                    self.state.is_loose = error > allowed.max(usual);
                    return Search { verdict: Verdict { air, status }, agreed: status.is_ok() };
                }
                if !air.converged(0) && round > ROUGH_ROUNDS {
                    return Search { verdict: Verdict { air, status: Ok(()) }, agreed: false };
                }
                if round >= most_rounds || failed_rounds >= MOST_FAILED_ROUNDS {
                    return Search {
                        verdict: Verdict { air, status: status.and(Err(apart)) },
                        agreed: false,
                    };
                }
            }
            rough_corrections =
                usize::from(precision == Precision::Usual && round < ROUGH_ROUNDS && error > FAR * allowed);
            self.assume_next(round);
        }
    }

    /// Goes to a steady state through false time, in steps as long as will converge. `verdict` is that of the search.
    fn approach_through_time(
        &mut self,
        sample: &Sample,
        precision: Precision,
        mut verdict: Verdict<L>,
    ) -> Verdict<L> {
        /// s
        const LONG_ENOUGH: f64 = 1e7;
        const MOST_STEPS: usize = 300;
        let (mut seconds, mut elapsed, mut failures) = (1.0, 0.0, 0);
        for _ in 0..MOST_STEPS {
            self.show_temperatures();
            let search = self.search(sample, precision, InnerSteps::Over(seconds), FEW_ROUNDS);
            verdict = search.verdict;
            if !search.agreed {
                (seconds, failures) = (0.2 * seconds, failures + 1);
                continue;
            }
            let rest = self.submodels.advance_false_time(seconds);
            (verdict, elapsed) = (verdict.and(rest), elapsed + seconds);
            // Where longer steps keep failing, rest over a step of some minutes must do.
            if rest.is_ok() && (elapsed >= LONG_ENOUGH || (failures >= 10 && seconds >= 200.0)) {
                return verdict;
            }
            seconds *= 2.5;
        }
        // The last step may have been sound, but it was too short to show a steady state.
        verdict.and(Err(self.disagreement().1))
    }

    fn assume_found(&mut self) {
        self.submodels.found().clone_into(&mut self.state.assumed);
        self.search.restart(self.state.assumed.len());
    }

    fn assume_next(&mut self, round: usize) {
        for (numbers, values) in
            self.numbers.iter_mut().zip([&self.state.assumed[..], self.submodels.found()])
        {
            numbers.clear();
            numbers.extend(values.iter().map(|value| value.scaled));
        }
        let [assumed, found] = &mut self.numbers;
        // The longest move, K, grows with the rounds, so that a fire is reached too.
        self.search.advance(assumed, found, 10.0 + 10.0 * round as f64);
        self.state.assumed.iter_mut().zip(assumed).for_each(|(value, number)| value.scaled = *number);
    }

    /// The largest difference between an assumed value and the one that was found, K, and the failure that it would be.
    fn disagreement(&self) -> (f64, Failure) {
        let (mut largest, mut worst) = (0.0, (0, Variable::Temperature(0)));
        for (assumed, found) in self.state.assumed.iter().zip(self.submodels.found()) {
            let error = (assumed.scaled - found.scaled).abs() * found.weight;
            // A value that is not a number agrees with nothing.
            let error = if error.is_nan() { f64::INFINITY } else { error };
            if error > largest {
                (largest, worst) = (error, (found.zone, found.variable));
            }
        }
        let advice = match worst.1 {
            Variable::GasFactor(_) | Variable::MassSource(_) => {
                "its air and the vapour or gas in it do not agree, as where next to no air passes; \
                 check that air has a way in and out there"
            }
            _ => {
                "its air and its temperature do not agree, as where a flow keeps turning; \
                  check that air has a way in and out there, and run it through time with auto stepping"
            }
        };
        (largest, Failure::in_zone(worst.0, advice))
    }

    /// Gives the solver the conditions, with the assumed values.
    fn impose(&mut self, sample: &Sample) {
        let State { conditions, log, assumed, .. } = &mut self.state;
        if !assumed.is_empty() {
            log.record_signals(conditions, |_| 0);
            let exposure = &self.context.network.exposure;
            self.submodels.impose(assumed, log, sample, &mut |variable, value| {
                set(conditions, variable, L::splat(value));
                if variable == Variable::OutdoorGasFactor {
                    exposure.fill(&mut conditions.wind_pressures, L::splat(value), |_| sample.outdoor);
                }
            });
        }
        self.solver.impose(conditions);
    }

    fn solve_air(&mut self) -> Outcome<L> {
        let outcome;
        if self.context.timing == Timing::Instant {
            (outcome, self.state.momentum_residuals) = self.solver.solve_finely();
        } else {
            outcome = self.solver.solve();
        }
        self.state.corrections += outcome.iterations;
        outcome
    }

    fn start_submodels(&mut self, sample: &Sample) {
        self.state.log.record(&self.solver, &self.state.conditions, |_| 0);
        self.submodels.start(&mut self.state.log, sample);
        self.assume_found();
    }

    fn try_submodels(&mut self, sample: &Sample, inner_steps: InnerSteps) -> Status {
        self.state.log.record(&self.solver, &self.state.conditions, |_| 0);
        self.submodels.try_step(&mut self.state.log, 0, sample, inner_steps)
    }

    /// Puts the temperatures that were found in place of those that were assumed, for sensors and results.
    pub fn show_temperatures(&mut self) {
        let temperatures = &mut self.state.conditions.temperatures;
        self.submodels.temperatures(&mut |zone, celsius| temperatures[zone] = L::splat(celsius.end));
    }

    /// The pressure corrections of this step so far, by lane.
    pub fn corrections(&self) -> L {
        self.state.corrections
    }

    /// The solver's factorisations since this was last asked, and the residuals of a single steady solution.
    pub fn take_work(&mut self) -> (usize, Vec<f64>) {
        (std::mem::take(&mut self.solver.factorisations), std::mem::take(&mut self.state.momentum_residuals))
    }

    pub fn summarise(&self, summary: &mut Summary) {
        self.submodels.summarise(summary);
        if self.state.loose_steps > 0 {
            summary.warnings.push(format!(
                "in {} of {} steps the air and its temperatures came only within {LOOSENING} times the usual limit of \
                 agreeing, as where a flow is about to reverse{}",
                self.state.loose_steps,
                summary.steps,
                if self.context.is_fixed { "; --stepping auto helps" } else { "" }
            ));
        }
    }

    pub fn save(&self) -> DriverState<L> {
        DriverState(self.state.clone(), self.solver.save(), self.submodels.save())
    }

    pub fn restore(&mut self, DriverState(state, solver, submodels): &DriverState<L>) {
        self.state.clone_from(state);
        self.solver.restore(solver);
        self.submodels.restore(submodels);
    }
}

/// The lists of mixtures and ports stay empty in a run that sets none, and the solver then skips them.
fn set<L: Lanes>(conditions: &mut Conditions<L>, variable: Variable, value: L) {
    fn entry<L: Lanes>(list: &mut Vec<[L; 2]>, index: usize) -> &mut [L; 2] {
        if list.len() <= index {
            list.resize(index + 1, [L::ZERO; 2]);
        }
        &mut list[index]
    }
    match variable {
        Variable::Temperature(zone) => conditions.temperatures[zone] = value,
        Variable::GasFactor(zone) => entry(&mut conditions.mixtures, zone)[0] = value,
        Variable::MassSource(zone) => entry(&mut conditions.mixtures, zone)[1] = value,
        Variable::OutdoorGasFactor => conditions.outdoor_gas_factor = value,
        Variable::PortTemperature(port) => entry(&mut conditions.ports, port)[0] = value,
        Variable::PortHead(port) => entry(&mut conditions.ports, port)[1] = value,
        Variable::Flow(signal) => conditions.signals[signal] = value,
    }
}
