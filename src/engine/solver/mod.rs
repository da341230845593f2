//! The pressure and mass correction scheme of BUS (Tuomaala 1993), on flat arrays.
//!
//! Each branch has a momentum equation and each zone a mass balance:
//!
//! ```text
//! (L/A) dm/dt + loss(m) = p_from − p_to + stack        V dρ/dt = Σ m_in − Σ m_out
//! ```
//!
//! An iteration replaces every branch's equation by a tangent, m = m₀ + G (δp_from − δp_to), solves the
//! balances for the corrections δp, and corrects pressures and flows together. Pressures are kept against
//! still outdoor air at each node's level, so the stack term holds only differences of density.

mod compile;
mod conditions;
mod curve;
mod iteration;
mod linearise;
mod open;
mod outdoor_air;
mod port;
mod power;
mod rescue;
mod results;
mod state;
mod system;

pub(crate) use conditions::Conditions;
pub(crate) use results::Outcome;
pub(crate) use state::{Solver, SolverState};
pub(crate) use system::System;
