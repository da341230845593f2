//! One step of a building: the air, and all that acts on it, solved until they agree.
//!
//! There are three levels of loop. [`ControlLoop`] repeats a step until its controls are met. For each such trial the
//! driver solves the air and the submodels in turn. Each submodel has its own solver. Every level ends in a status,
//! and all of them reach the step's [`Verdict`].
//!
//! Read `submodel.rs` first, and then `driver/mod.rs`.

mod air;
mod control_loop;
mod driver;
mod forcing;
mod heat;
mod rooms;
mod shafts;
mod solution;
mod species;
mod submodel;
mod submodels;
mod verdict;

pub(crate) use self::air::AirLog;
pub(crate) use self::control_loop::{ControlLoop, LoopState, MOST_REPEATS};
pub(crate) use self::solution::Solution;
pub(crate) use self::submodel::{InnerSteps, Role, SeriesRow};
pub(crate) use self::submodels::Submodels;
pub(crate) use self::verdict::{Estimate, Failure, Subject, Verdict};
use super::solver::System;
use super::transport::Mesh;
use crate::model::network::Network;

/// What every step of a run shares. None of it changes.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub network: &'a Network,
    pub system: &'a System,
    /// The cells that submodels work on; `None` if the run has no submodel.
    pub mesh: Option<&'a Mesh>,
    pub timing: Timing,
    pub step_count: usize,
    /// Whether steps are fixed, with controls that lag. Otherwise their feedback is solved within each.
    pub is_fixed: bool,
    /// The share by which inner steps may leave a result off.
    pub accuracy: f64,
    /// Whether species and heat stay as they start.
    pub airflow_only: bool,
    /// The most that the run may use.
    pub threads: usize,
}

/// How time passes in a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    /// The run is one steady solution.
    Instant,
    /// Each step is a steady solution.
    SteadySteps,
    /// Storage and inertia link each step to the one before.
    Transient,
}

impl Context<'_> {
    pub fn is_steady(&self) -> bool {
        self.timing != Timing::Transient
    }

    /// Whether the run solves species that build up over time. A CONTAM project may ask for that in steady air.
    pub fn stores_species(&self) -> bool {
        let is_steady = self.network.run.steady_species.unwrap_or(self.is_steady());
        self.timing != Timing::Instant && !is_steady && self.solved_species() > 0
    }

    /// How many species the run solves: all of the model's, or none.
    pub fn solved_species(&self) -> usize {
        if self.airflow_only { 0 } else { self.network.species.len() }
    }
}
