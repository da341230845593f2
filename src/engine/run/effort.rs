//! Counts a run's inner steps by what called for them, and warns if they are too many or not enough.

use super::Run;
use super::events::Reason;
use super::step_counts::{StepCounts, in_steps};
use crate::base::text::time::HOUR;
use crate::engine::coupling::Subject;
use crate::model::network::DEFAULT_ACCURACY;

/// More inner steps than this for one reason in each reported step or hour, at the default accuracy, are worth a warning, unless they
/// are so few in all that nobody waits for them.
const ABSURD_RATE: f64 = 90.0;
const FEW: usize = 5000;

#[derive(Clone, Default)]
pub(super) struct Effort {
    cuts: StepCounts<Reason>,
    /// The reported steps in which the shortest inner steps missed the accuracy.
    pub inaccurate: StepCounts<Reason>,
}

impl Effort {
    /// Adds a step that ends before its reported step does.
    pub fn add(&mut self, reason: Reason) {
        self.cuts.add_step([reason].into_iter());
    }

    pub fn absorb(&mut self, later: Self) {
        self.cuts.absorb(later.cuts);
        self.inaccurate.absorb(later.inaccurate);
    }

    pub fn count(&self) -> usize {
        self.cuts.0.values().sum()
    }

    /// `weight` is that of all the run's steps.
    pub fn warnings(&self, run: &Run, weight: f64) -> Vec<String> {
        let (network, steps, count) = (run.context.network, run.clock.len(), self.count());
        let hours = weight * run.clock.at(0).seconds / HOUR;
        let usual =
            ABSURD_RATE * hours.max(steps as f64) * (DEFAULT_ACCURACY / run.context.accuracy).max(1.0);
        let worst = self
            .cuts
            .0
            .iter()
            .max_by_key(|(_, cuts)| **cuts)
            .filter(|(_, cuts)| count > FEW && **cuts as f64 > usual);
        let absurd = worst.map(|(&reason, cuts)| {
            let advice = match reason {
                Reason::Schedule(_) | Reason::Occupant(_) => {
                    "if its detail does not matter, give it fewer changes"
                }
                Reason::Result(Subject::Control(_)) => {
                    "give it a wider deadband or band, less gain, or a lag"
                }
                Reason::Weather | Reason::Midnight => "if its detail does not matter, give it fewer records",
                Reason::Result(_) => "check what changes so fast there, or raise --accuracy",
            };
            format!(
                "the run took {count} inner steps, which is slow, and {cuts} of them for {}; {advice}",
                reason.describe(network)
            )
        });
        let inaccurate = self.inaccurate.0.iter().map(|(reason, missed)| {
            format!(
                "{} changes too fast for the shortest inner steps{}, so its results may miss the accuracy; \
                 check what drives it",
                reason.describe(network),
                in_steps(*missed, steps)
            )
        });
        absurd.into_iter().chain(inaccurate).collect()
    }
}
