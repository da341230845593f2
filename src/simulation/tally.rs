//! Statistics over the steps, gathered as they are solved, and the summary that they end in.

use super::Run;
use super::quantities::{self, Parts, Solution};
use super::troubles::Troubles;
use crate::network::Network;
use crate::numerics::lanes::{Lanes, Mask};
use crate::output::summary::{Named, Statistic, Summary, ZoneSummary};
use crate::solver::Outcome;
use crate::text::time::show;

/// The most unconverged steps that get a warning of their own.
const MOST_FAILURES_NAMED: usize = 5;

#[derive(Clone, Copy)]
struct Running<L> {
    sum: L,
    min: L,
    max: L,
}

/// A step that did not converge.
#[derive(Clone, Copy)]
struct Failure {
    step: usize,
    zone: Option<usize>,
    link: Option<usize>,
}

pub(super) struct Tally<L> {
    running: Vec<Running<L>>,
    /// The quantities at the run's last step, once it is reached.
    last: Vec<f64>,
    iterations: f64,
    mass_residual: f64,
    unconverged: usize,
    failures: Vec<Failure>,
    pub troubles: Troubles,
    pub momentum_residuals: Vec<f64>,
}

impl<L: Lanes> Tally<L> {
    pub fn new(network: &Network) -> Self {
        let empty = Running { sum: L::ZERO, min: L::splat(f64::INFINITY), max: L::splat(f64::NEG_INFINITY) };
        Self {
            running: vec![empty; quantities::count(network)],
            last: Vec::new(),
            iterations: 0.0,
            mass_residual: 0.0,
            unconverged: 0,
            failures: Vec::new(),
            troubles: Troubles::default(),
            momentum_residuals: Vec::new(),
        }
    }

    /// Adds the quantities of the lanes that are `counted`.
    pub fn add_quantities(&mut self, solution: &Solution<L>, counted: Mask<L>) {
        L::vectorised(
            #[inline(always)]
            || {
                let mut running = self.running.iter_mut();
                solution.measure(
                    #[inline(always)]
                    |value| {
                        let Some(running) = running.next() else { return };
                        running.sum += counted.pick(value, L::ZERO);
                        // Neither comparison takes a NaN.
                        let value = counted.pick(value, L::splat(f64::NAN));
                        (running.min, running.max) =
                            (running.min.at_most(value), running.max.at_least(value));
                    },
                );
            },
        );
    }

    /// Notes how `step`, which was solved in `lane`, ended.
    pub fn add_outcome(&mut self, solution: &Solution<L>, outcome: &Outcome<L>, lane: usize, step: usize) {
        self.iterations += outcome.iterations.lane(lane);
        self.mass_residual = self.mass_residual.max(outcome.mass_residual.lane(lane));
        if !outcome.converged(lane) {
            self.unconverged += 1;
            let (zone, link) =
                solution.disagreeing.map_or_else(|| solution.solver.worst(lane), |zone| (Some(zone), None));
            self.failures.push(Failure { step, zone, link });
        }
    }

    pub fn keep_last(&mut self, solution: &Solution<L>, lane: usize) {
        solution.measure(|value| self.last.push(value.lane(lane)));
    }
}

impl Tally<f64> {
    /// Adds later steps. The order of additions is fixed, so the sums do not depend on the threads.
    pub fn absorb<L: Lanes>(&mut self, later: Tally<L>) {
        for (total, part) in self.running.iter_mut().zip(&later.running) {
            for lane in 0..L::COUNT {
                total.sum += part.sum.lane(lane);
                total.min = total.min.at_most(part.min.lane(lane));
                total.max = total.max.at_least(part.max.lane(lane));
            }
        }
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
