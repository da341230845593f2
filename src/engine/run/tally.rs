//! Statistics over the steps, gathered as they are solved, and the summary that they end in.

use super::Run;
use super::quantities::{Parts, Solution};
use super::running::{InLane, Running, Statistics};
use super::troubles::Troubles;
use crate::base::numerics::lanes::Lanes;
use crate::base::statistic::Statistic;
use crate::base::text::time::show;
use crate::engine::results::summary::{Named, Summary, ZoneSummary};
use crate::engine::solver::Outcome;

/// The most unconverged steps that get a warning of their own.
const MOST_FAILURES_NAMED: usize = 5;

/// A step that did not converge.
#[derive(Clone, Copy)]
struct Failure {
    step: usize,
    zone: Option<usize>,
    link: Option<usize>,
}

pub(super) struct Tally {
    running: Vec<Running<f64>>,
    /// The quantities at the run's last step, once it is reached.
    last: Vec<f64>,
    iterations: f64,
    pub factorisations: usize,
    mass_residual: f64,
    unconverged: usize,
    failures: Vec<Failure>,
    pub troubles: Troubles,
    pub momentum_residuals: Vec<f64>,
}

impl Tally {
    /// It has no quantities until it is given some.
    pub fn new() -> Self {
        Self {
            running: Vec::new(),
            last: Vec::new(),
            iterations: 0.0,
            factorisations: 0,
            mass_residual: 0.0,
            unconverged: 0,
            failures: Vec::new(),
            troubles: Troubles::default(),
            momentum_residuals: Vec::new(),
        }
    }

    /// Takes over the statistics of its steps. Any solution shows which quantities are which.
    pub fn take_quantities<L: Lanes>(&mut self, statistics: &mut Statistics<L>, solution: &Solution<L>) {
        self.running = statistics.drain(solution);
    }

    /// Notes how `step`, which was solved in `lane`, ended.
    pub fn add_outcome<L: Lanes>(
        &mut self,
        solution: &Solution<L>,
        outcome: &Outcome<L>,
        lane: usize,
        step: usize,
    ) {
        self.iterations += outcome.iterations.lane(lane);
        self.mass_residual = self.mass_residual.max(outcome.mass_residual.lane(lane));
        if !outcome.converged(lane) {
            self.unconverged += 1;
            let (zone, link) =
                solution.disagreeing.map_or_else(|| solution.solver.worst(lane), |zone| (Some(zone), None));
            self.failures.push(Failure { step, zone, link });
        }
    }

    pub fn keep_last<L: Lanes>(&mut self, solution: &Solution<L>, lane: usize) {
        solution.measure(&mut InLane(lane, &mut self.last));
    }

    /// Adds later steps. The order of additions is fixed, so the sums do not depend on the threads.
    pub fn absorb(&mut self, later: Self) {
        self.running.resize(later.running.len(), Running::empty());
        self.running.iter_mut().zip(later.running).for_each(|(total, part)| total.join(part));
        self.factorisations += later.factorisations;
        self.iterations += later.iterations;
        self.mass_residual = self.mass_residual.max(later.mass_residual);
        self.unconverged += later.unconverged;
        self.troubles.absorb(later.troubles);
        self.failures.extend(later.failures);
        self.failures.sort_by_key(|failure| failure.step);
        self.failures.truncate(MOST_FAILURES_NAMED);
        (self.last, self.momentum_residuals) = (later.last, later.momentum_residuals);
    }

    pub fn into_summary(self, run: &Run) -> Summary {
        let steps = run.clock.len();
        let statistics = self.running.iter().zip(&self.last).map(|(&Running { sum, min, max }, &last)| {
            // Adding zero turns −0 into 0, and rounding must not put a mean outside its values.
            let mean = (sum / steps as f64).max(min).min(max);
            Statistic { mean: mean + 0.0, min: min + 0.0, max: max + 0.0, last: last + 0.0 }
        });
        let Parts { zones, junctions, links, facades, controls, building } =
            Parts::named(run.network, statistics);
        let input_warnings = run.clock.warnings(run.network).into_iter();
        let warnings = (input_warnings.map(|warning| warning.to_string()))
            .chain(self.failure_warnings(run))
            .chain(self.troubles.warnings(run))
            .chain(pressure_warning(&zones))
            .collect();
        Summary {
            name: run.network.name.clone(),
            steps,
            unconverged_steps: self.unconverged,
            factorisations: self.factorisations,
            iterations_per_step: self.iterations / steps as f64,
            mass_residual: self.mass_residual,
            momentum_residuals: self.momentum_residuals,
            warnings,
            weather: run.clock.weather_summary(),
            building,
            zones,
            junctions,
            links,
            facades,
            controls,
            species: Named::default(),
            occupants: Named::default(),
            energy: None,
            computed_cp: Vec::new(),
        }
    }

    fn failure_warnings(&self, run: &Run) -> Vec<String> {
        let describe = |failure: &Failure| {
            let moment = run.clock.at(failure.step).moment;
            let what = match (run.clock.is_instant(), moment.dated) {
                (true, _) => "the steady solution".to_owned(),
                (false, true) => format!("step {} ({})", failure.step + 1, show(moment.time)),
                (false, false) => format!("step {} ({} s)", failure.step + 1, moment.elapsed),
            };
            let zone = failure.zone.map(|zone| format!("zone {:?}", run.network.zones[zone].name));
            let link = failure
                .link
                .map(|link| format!("link {:?}", run.network.graph.raw_edges()[link].weight.name));
            let worst: Vec<String> = zone.into_iter().chain(link).collect();
            // A CFD room's own warning gives the advice.
            let in_room = failure.link.is_none()
                && failure.zone.is_some_and(|zone| run.network.zones[zone].cfd.is_some());
            let advice = if in_room { "" } else { "; check that air has a way in and out there" };
            format!("{what} did not converge, and is worst at {}{advice}", worst.join(" and "))
        };
        let more = self.unconverged - self.failures.len();
        let rest = (more > 0).then(|| format!("{more} more steps did not converge; the series marks them"));
        self.failures.iter().map(describe).chain(rest).collect()
    }
}

fn pressure_warning(zones: &Named<ZoneSummary>) -> Option<String> {
    /// Windows break well below this, and no ventilation fan reaches it.
    const IMPLAUSIBLE: f64 = 5000.0;
    let extremes =
        zones.iter().flat_map(|(name, zone)| [(name, zone.pressure.min), (name, zone.pressure.max)]);
    let (name, pressure) = extremes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    (pressure.abs() > IMPLAUSIBLE).then(|| {
        format!(
            "zone {name:?} reaches {pressure:.0} Pa, more than a building bears; \
             it is sealed or too tight for its fixed flows, so check its leaks"
        )
    })
}
