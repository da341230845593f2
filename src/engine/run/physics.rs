//! The air of a step together with what it carries, solved until the two agree.

use super::Run;
use super::air_log::AirLog;
use super::carrier::Carrier;
use super::quantities::Solution;
use super::rooms::{Rooms, Verdict};
use super::shafts::Stepping;
use crate::base::numerics::fixed_point::FixedPoint;
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::Sample;
use crate::engine::solver::{Conditions, Outcome, Solver};
use crate::model::network::Steps;

/// The solutions of the air in which it usually comes to agree with what it carries, even in a hard case.
const FEW_ROUNDS: usize = 100;
/// How well temperatures must agree, K, for each unit of the solver's tolerance.
const AGREEMENT: f64 = 50.0;
/// How many times that they must differ for the next round not to be the last.
const FAR: f64 = 10.0;

pub(super) struct Physics<'a, L: Lanes> {
    run: Run<'a>,
    solver: Solver<'a, L>,
    pub conditions: Conditions<L>,
    /// Only with one lane. Otherwise what is carried follows behind.
    pub carrier: Option<Carrier<'a>>,
    log: AirLog,
    /// Whether this is the state before the run's first step, in which nothing is carried yet.
    pub starting: bool,
    pub outcome: Outcome<L>,
    /// The corrections of all solutions of this step.
    pub iterations: L,
    /// The zone that kept the air and what it carries from agreeing.
    disagreeing: Option<usize>,
    /// Whether a CFD room is waiting for the flows, which must then be as good as those of a lone solution.
    exact: bool,
    /// Of a lone solution.
    pub momentum_residuals: Vec<f64>,
}

impl<'a, L: Lanes> Physics<'a, L> {
    pub fn new(run: Run<'a>) -> Self {
        let carrier = if L::COUNT == 1 { Carrier::new(run) } else { None };
        Self {
            run,
            solver: Solver::new(
                run.system,
                if L::COUNT > 1 { Steps::Independent } else { Steps::Sequential },
            ),
            conditions: Conditions::new(run.system),
            log: AirLog::new(&run, usize::from(carrier.is_some())),
            carrier,
            starting: true,
            outcome: Outcome::default(),
            iterations: L::ZERO,
            disagreeing: None,
            exact: false,
            momentum_residuals: Vec::new(),
        }
    }

    pub fn solution(&self) -> Solution<'_, L> {
        Solution {
            network: self.run.network,
            solver: &self.solver,
            conditions: &self.conditions,
            tracker: self.carrier.as_ref().and_then(|carrier| carrier.tracker.as_ref()),
            disagreeing: self.disagreeing,
        }
    }

    /// Forgets everything, and starts with still air under the conditions.
    pub fn come_to_rest(&mut self, sample: &Sample) {
        self.solver.come_to_rest();
        self.solver.impose(&self.conditions);
        // The second time, the air has the density of what it starts with.
        for _ in 0..if self.carrier.is_some() { 2 } else { 0 } {
            self.with_log(|carrier, log| carrier.start(log, sample));
            self.impose(sample);
        }
    }

    /// Makes the present solution the previous step's.
    pub fn begin_step(&mut self) {
        self.solver.begin_step();
        self.iterations = L::ZERO;
    }

    /// A trial of the step under the conditions. It may be repeated with others.
    pub fn solve(&mut self, sample: &Sample) {
        self.disagreeing = None;
        let coupled = self.carrier.as_ref().is_some_and(Carrier::is_coupled);
        if coupled && !self.starting {
            let has_rooms = self.rooms().is_some_and(|rooms| !rooms.is_empty());
            return if has_rooms { self.solve_with_rooms(sample) } else { self.solve_together(sample) };
        }
        self.impose(sample);
        self.solve_air();
        let starting = self.starting;
        self.with_log(|carrier, log| {
            if starting { carrier.start(log, sample) } else { carrier.carry(log, 0, sample, Stepping::Keep) }
        });
    }

    /// Since this was last asked.
    pub fn take_factorisations(&mut self) -> usize {
        std::mem::take(&mut self.solver.factorisations)
    }

    /// Accepts the latest trial.
    pub fn end_step(&mut self, sample: &Sample) -> Outcome<L> {
        if let Some(carrier) = self.carrier.as_mut().filter(|_| !self.starting) {
            carrier.accept(&self.log, 0, sample);
        }
        self.outcome.iterations = self.iterations;
        self.outcome
    }

    fn rooms(&mut self) -> Option<&mut Rooms<'a>> {
        self.carrier.as_mut().map(|carrier| &mut carrier.rooms)
    }

    /// A solution with well-mixed rooms tells which of their responses applies. Where none is known well enough,
    /// the network and the CFD are iterated in turn until they agree.
    fn solve_with_rooms(&mut self, sample: &Sample) {
        self.rooms().into_iter().for_each(Rooms::mix);
        self.solve_together(sample);
        self.rooms().into_iter().for_each(Rooms::interpolate);
        self.solve_together(sample);
        if self.rooms().is_some_and(|rooms| rooms.are_due()) {
            // The corrections that follow say nothing of how hard the step is for the network.
            let iterations = self.iterations;
            self.exact = true;
            while let Some(Carrier { rooms, .. }) = &mut self.carrier {
                rooms.set_conductances(|link, end| self.solver.conductance_beyond(link, end));
                let verdict = rooms.iterate();
                self.solve_together(sample);
                if verdict == Verdict::Done {
                    break;
                }
            }
            (self.exact, self.iterations) = (false, iterations);
        }
        if let Some(zone) = self.rooms().and_then(|rooms| rooms.unconverged()) {
            self.disagreeing = Some(zone);
            self.outcome.fail();
        }
    }

    fn solve_together(&mut self, sample: &Sample) {
        if !self.run.clock.is_instant() {
            // The last flows in this step's weather give a good first guess, at little cost.
            self.report();
            self.with_log(|carrier, log| carrier.carry(log, 0, sample, Stepping::Keep));
        }
        let agreed = if self.run.clock.steady && self.run.network.shafts().next().is_some() {
            self.agree(sample, None, FEW_ROUNDS) || self.approach_steady_state(sample)
        } else {
            self.agree(sample, None, FixedPoint::MOST_ROUNDS)
        };
        if !agreed {
            self.outcome.fail();
        }
        self.report();
    }

    /// Solves the air and what it carries in turn, and says whether they came to agree.
    fn agree(&mut self, sample: &Sample, stepping: Option<Stepping>, most_rounds: usize) -> bool {
        let lone = self.exact || self.run.clock.is_instant();
        let allowed = (AGREEMENT
            * self.run.network.solver.tolerance(Steps::Sequential)
            * if lone { 0.01 } else { 1.0 })
        .max(1e-9);
        self.carrier.iter_mut().for_each(Carrier::assume_found);
        // While the two are far from agreeing, the air need not be exact.
        let mut corrections = if lone { 0 } else { 3 };
        for round in 1..=most_rounds {
            self.impose(sample);
            let rough = corrections > 0 && self.solver.approach(corrections);
            if rough {
                self.iterations += L::splat(corrections as f64);
            } else {
                self.solve_air();
            }
            let stepping = stepping.unwrap_or(if round == 1 { Stepping::Choose } else { Stepping::Keep });
            self.with_log(|carrier, log| carrier.carry(log, 0, sample, stepping));
            let Some(carrier) = &mut self.carrier else { break };
            let (error, zone) = carrier.disagreement(sample);
            // The air's own tolerance can keep the last digits from settling.
            if !rough && error <= allowed * if round > FEW_ROUNDS / 2 { 100.0 } else { 1.0 } {
                carrier.is_rough =
                    error > allowed.max(AGREEMENT * self.run.network.solver.tolerance(Steps::Sequential));
                self.disagreeing = carrier.unconverged();
                return self.disagreeing.is_none();
            }
            self.disagreeing = self.outcome.converged(0).then_some(zone);
            if self.disagreeing.is_none() && round > 3 {
                break;
            }
            corrections = usize::from(!lone && round < 3 && error > FAR * allowed);
            carrier.assume_next(round);
        }
        false
    }

    /// Where a shaft's flows die away, its steady profile depends on how it got there, and no search for it
    /// settles. So the shafts go there through time, in steps as long as will converge.
    fn approach_steady_state(&mut self, sample: &Sample) -> bool {
        const LONG_ENOUGH: f64 = 1e7;
        const MOST_STEPS: usize = 300;
        // Where longer steps keep failing, this drift (K/s) over a step of some minutes counts as rest.
        const AT_REST: f64 = 0.003 / 3600.0;
        let (mut seconds, mut elapsed, mut failures) = (1.0, 0.0, 0);
        for _ in 0..MOST_STEPS {
            self.report();
            if !self.agree(sample, Some(Stepping::Over(seconds)), FEW_ROUNDS) {
                (seconds, failures) = (0.2 * seconds, failures + 1);
                continue;
            }
            let drift = self.carrier.as_mut().map_or(0.0, Carrier::accept_shafts) / seconds;
            elapsed += seconds;
            if elapsed >= LONG_ENOUGH || (failures >= 10 && seconds >= 200.0 && drift < AT_REST) {
                return true;
            }
            seconds *= 2.5;
        }
        false
    }

    /// Gives the conditions the solved temperatures, for the results.
    pub fn report(&mut self) {
        self.carrier.iter().for_each(|carrier| carrier.report(&mut self.conditions));
    }

    fn solve_air(&mut self) {
        if self.run.clock.is_instant() {
            (self.outcome, self.momentum_residuals) = self.solver.solve_finely();
        } else {
            self.outcome = self.solver.solve();
        }
        self.iterations += self.outcome.iterations;
    }

    fn impose(&mut self, sample: &Sample) {
        if self.carrier.as_ref().is_some_and(Carrier::is_coupled) {
            self.log.record_signals(&self.conditions, |_| 0);
            let signals = self.log.step(0, sample, true).signals;
            self.carrier
                .iter_mut()
                .for_each(|carrier| carrier.prescribe(&mut self.conditions, sample, signals));
        }
        self.solver.impose(&self.conditions);
    }

    /// Shows the present air to the carrier, if there is one.
    fn with_log(&mut self, work: impl FnOnce(&mut Carrier, &mut AirLog)) {
        if let Some(carrier) = &mut self.carrier {
            self.log.record(&self.solver, &self.conditions, |_| 0);
            work(carrier, &mut self.log);
        }
    }
}
