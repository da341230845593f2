//! Whether a step's results can be trusted, and if not, what is to blame.

use crate::base::numerics::lanes::Lanes;
use crate::engine::solver::Outcome;
use crate::model::network::Network;

/// How a loop ended. One that reaches its cap fails.
pub(crate) type Status = Result<(), Failure>;

/// The user's object at which a loop failed, by its index in the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Zone(usize),
    Species(usize),
    Control(usize),
}

impl Subject {
    pub fn describe(self, network: &Network) -> String {
        match self {
            Self::Zone(index) => format!("zone {:?}", network.zones[index].name),
            Self::Species(index) => format!("species {:?}", network.species[index].name),
            Self::Control(index) => format!("control {:?}", network.controls.list[index].name),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub subject: Subject,
    /// What went wrong there and what to do, as the end of a warning.
    pub advice: &'static str,
}

impl Failure {
    pub fn in_zone(zone: usize, advice: &'static str) -> Self {
        Self { subject: Subject::Zone(zone), advice }
    }
}

/// How a trial of a step ended.
#[derive(Clone, Copy)]
#[must_use]
pub(crate) struct Verdict<L> {
    /// Of the latest solution of the airflow, by lane.
    pub air: Outcome<L>,
    /// Of every loop around and beside that. Those run only where steps are solved in order, in one lane.
    pub status: Status,
}

impl<L: Lanes> Verdict<L> {
    pub fn converged(&self, lane: usize) -> bool {
        self.status.is_ok() && self.air.converged(lane)
    }

    /// With a further loop's status. The first failure is the one that is named.
    pub fn and(self, status: Status) -> Self {
        Self { status: self.status.and(status), ..self }
    }
}

/// The error of an inner step, and what has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// As a multiple of what the run's accuracy allows.
    pub error: f64,
    pub subject: Subject,
}

impl Estimate {
    pub fn in_zone((error, zone): (f64, usize)) -> Self {
        Self { error, subject: Subject::Zone(zone) }
    }

    pub fn largest(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().max_by(|a, b| a.error.total_cmp(&b.error))
    }
}
