//! The airflow solver: the improved SIMPLE algorithm of BUS, which corrects pressures and mass flows together.
//!
//! Equation numbers are those of P. Tuomaala, "New building air flow simulation model: theoretical basis",
//! Building Services Engineering Research and Technology 14 (4), 1993.
//!
//! # The equations
//!
//! Each zone i has a mass balance, and each branch from i to j a momentum equation:
//!
//! ```text
//! V dρ/dt + Σ m_ij = S_i                            (1)
//! (L/A) dm/dt − p_i + p_j + loss(m) = S_ij          (2)
//! ```
//!
//! m is a mass flow, S_i a source of mass and S_ij the stack pressure (12). Wind (11) sets the pressures of the
//! facades. The paper writes every loss as ½ K |m| m (14); here each element keeps its own law. Time is implicit
//! Euler, and a steady solution drops both time terms. Pressures are kept against still outdoor air at each node's
//! level, so the stack term holds only differences of density.
//!
//! # The loop
//!
//! [`iteration`] repeats these stages, starting from the last step's solution:
//!
//! 1. Replace each momentum equation by a tangent (3), m = m₀ + G (δp_i − δp_j). This is (8), with G = 1/a′ and
//!    m₀ − m = b′, so that the momentum residual (5) is (m₀ − m)/G.
//! 2. Stop if every branch's flow is within the tolerance of its m₀.
//! 3. Put the tangents into the mass balances (6, 7). That gives symmetric positive definite equations for the
//!    pressure corrections δp (9, 10), which are solved directly.
//! 4. Correct the flows (4a) and the pressures (4b), and let the densities follow.
//!
//! After stage 4 every zone balances, so only the momentum equations are left to converge. The paper's slope a′ is
//! (L/A)/Δt + K|m|. By default the law's own slope replaces K|m|, which makes the loop Newton's method.
//!
//! # Around the loop
//!
//! None of this is in the paper. [`tangent_rule`] chooses where tangents are taken, and grows cautious if a step is
//! slow. [`solve`] hands a step on which the loop cycles to the slower [`rescue`], and runs the loop again whenever
//! [`stratification`] changes the air in a rising branch. All corrections count towards one cap, and the [`Outcome`]
//! says whether the step converged within it.

mod compile;
mod conditions;
mod curve;
mod iteration;
mod line_search;
mod linearise;
mod open;
mod outdoor_air;
mod port;
mod power;
mod rescue;
mod results;
mod sealed;
mod solve;
mod stall;
mod state;
mod stratification;
mod system;
mod tangent_rule;
#[cfg(test)]
mod tests;
mod tolerance;
mod verdict;

pub(crate) use conditions::Conditions;
pub(crate) use state::{Solver, SolverState};
pub(crate) use system::System;
pub(crate) use verdict::Outcome;
