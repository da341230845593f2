//! The steps that did not converge, and the warnings that name them.

use super::Run;
use crate::base::numerics::lanes::Lanes;
use crate::base::text::time::show;
use crate::engine::coupling::{Failure, Solution, Subject, Verdict};
use crate::model::network::Network;

/// The most unconverged steps that get a warning of their own.
const MOST_NAMED: usize = 5;

/// Why a solution did not converge.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The airflow's own iteration, with the zone and the link where it is worst.
    Air(Option<usize>, Option<usize>),
    Loop(Failure),
}

impl Cause {
    /// `None` if the lane converged.
    pub fn of<L: Lanes>(verdict: &Verdict<L>, solution: &Solution<L>, lane: usize) -> Option<Self> {
        (!verdict.converged(lane)).then(|| match verdict.status {
            // Whatever rides on air that did not converge is not to blame.
            Err(failure) if verdict.air.converged(lane) => Self::Loop(failure),
            _ => {
                let (zone, link) = solution.solver.worst(lane);
                Self::Air(zone, link)
            }
        })
    }

    fn describe(self, network: &Network) -> String {
        let zone = |zone: usize| Subject::Zone(zone).describe(network);
        let (place, advice) = match self {
            Self::Air(worst, link) => {
                let link = link.map(|link| format!("link {:?}", network.graph.raw_edges()[link].weight.name));
                let both: Vec<String> = worst.map(zone).into_iter().chain(link).collect();
                (both.join(" and "), "check that air has a way in and out there")
            }
            Self::Loop(Failure { subject, advice }) => (subject.describe(network), advice),
        };
        format!("is worst at {place}; {advice}")
    }
}

#[derive(Clone, Copy)]
struct FailedStep {
    step: usize,
    cause: Cause,
    /// Whether it was the state from which the step sets out that failed.
    at_start: bool,
}

#[derive(Clone, Default)]
pub(super) struct Failures {
    pub count: usize,
    /// The earliest.
    named: Vec<FailedStep>,
}

impl Failures {
    pub fn add(&mut self, step: usize, cause: Cause, at_start: bool) {
        self.absorb(Self { count: 1, named: vec![FailedStep { step, cause, at_start }] });
    }

    pub fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.named.extend(other.named);
        self.named.sort_by_key(|failed| failed.step);
        self.named.truncate(MOST_NAMED);
    }

    pub fn warnings(&self, run: &Run) -> impl Iterator<Item = String> {
        let describe = |&FailedStep { step, cause, at_start }: &FailedStep| {
            let moment = run.clock.at(step).moment;
            let what = match (run.clock.is_instant(), moment.dated) {
                (true, _) => "the steady solution".to_owned(),
                (false, true) => format!("step {} ({})", step + 1, show(moment.time)),
                (false, false) => format!("step {} ({} s)", step + 1, moment.elapsed),
            };
            let state = if at_start { " sets out from a steady state that" } else { "" };
            format!("{what}{state} did not converge, and {}", cause.describe(run.context.network))
        };
        let more = self.count - self.named.len();
        let rest = (more > 0).then(|| format!("{more} more steps did not converge; the series marks them"));
        self.named.iter().map(describe).chain(rest)
    }
}
