//! The tangent of a level power law. Nearly every branch of a real building is one, so this code has no
//! conditional jumps and runs in all lanes at once.

use super::state::Tangent;
use crate::base::air::Air;
use crate::base::numerics::lanes::{Constant, Mask, Real};
use crate::physics::elements::law::PowerLaw;

/// What the branches of a node read of it in one linearisation. Only the pressures need the lanes' own precision.
#[derive(Clone, Copy, Default)]
pub(super) struct BranchEnd<L, R> {
    /// The node's pressure, Pa, and how fast that falls with height, Pa/m.
    pub column: [L; 2],
    pub log_density: R,
    pub log_viscosity: R,
    /// ρ/μ, s/m².
    pub fluidity: R,
    /// A branch with less conductance than this, at both ends, hardly moves the pressures.
    pub weak_below: R,
    /// The error that a branch's flow may have, kg/s, and that of the pressure, Pa.
    pub allowance: R,
    pub noise: R,
}

/// A [`PowerLaw`] in logarithms, for all of a link's elements together.
pub(super) struct Power {
    log_coefficient: Constant,
    exponent: Constant,
    inverse_exponent: Constant,
    density_exponent: Constant,
    viscosity_exponent: Option<Constant>,
    laminar: Constant,
}

impl Power {
    pub fn new(law: &PowerLaw, count: f64) -> Self {
        Self {
            log_coefficient: (law.coefficient * count).max(1e-30).ln().into(),
            exponent: law.exponent.into(),
            inverse_exponent: law.exponent.recip().into(),
            density_exponent: law.density_exponent.into(),
            viscosity_exponent: (law.viscosity_exponent != 0.0).then(|| law.viscosity_exponent.into()),
            laminar: (law.laminar * count).into(),
        }
    }

    /// The mass flow at a positive pressure drop, kg/s.
    pub fn flow_at(&self, drop: f64, air: Air) -> f64 {
        let log = self.log_coefficient.get::<f64>()
            + self.density_exponent.get::<f64>() * air.density.ln()
            + self.viscosity_exponent.map_or(0.0, Constant::get) * air.viscosity.ln();
        (log.exp() * drop.powf(self.exponent.get()))
            .min(self.laminar.get::<f64>() * air.density / air.viscosity * drop)
    }

    /// The tangent can touch the law at the branch's flow or at its pressure drop. A strong branch carries
    /// what the rest of the network lets through, so its flow is the better guess; a weak one has its drop
    /// set by the rest. Either way the other coordinate costs one power.
    #[inline(always)]
    pub fn begin<L, R: Real>(
        &self,
        (from, to): (&BranchEnd<L, R>, &BranchEnd<L, R>),
        drive: R,
        last: Tangent<R>,
    ) -> PendingTangent<R> {
        let weak = last.conductance.below(from.weak_below.at_most(to.weak_below));
        let known = weak.pick(drive, last.flow);
        let reverse = known.below(R::ZERO);
        let mut log_coefficient = reverse.pick(to.log_density, from.log_density)
            * self.density_exponent.get::<R>()
            + self.log_coefficient.get::<R>();
        if let Some(exponent) = self.viscosity_exponent {
            log_coefficient += reverse.pick(to.log_viscosity, from.log_viscosity) * exponent.get::<R>();
        }
        let laminar = reverse.pick(to.fluidity, from.fluidity) * self.laminar.get::<R>();
        PendingTangent { weak, known, drive, laminar, log_coefficient }
    }

    /// Returns ln(flow/drop), given the logarithm of [`PendingTangent::size`].
    #[inline(always)]
    pub fn log_secant<R: Real>(&self, pending: &PendingTangent<R>, log_size: R) -> R {
        let log = pending.log_coefficient + log_size * (self.exponent.get::<R>() - 1.0);
        pending.weak.pick(log, log * self.inverse_exponent.get::<R>())
    }

    /// The line's slope is a `share` of the secant's: by default the exponent, which makes it the tangent.
    #[inline(always)]
    pub fn finish<R: Real>(&self, share: Option<R>, pending: &PendingTangent<R>, secant: R) -> Tangent<R> {
        let share = match share {
            Some(share) => share,
            None => self.exponent.get(),
        };
        let flow = pending.weak.pick(pending.known * secant, pending.known);
        let turbulent = secant.below(pending.laminar);
        let conductance = turbulent.pick(secant * share, pending.laminar);
        Tangent {
            flow: turbulent.pick(flow - flow * share, R::ZERO) + conductance * pending.drive,
            conductance,
        }
    }
}

/// A tangent in the making. A processor overlaps short chains of dependent operations far better than long
/// ones, so several branches go through each stage before any goes on to the next.
#[derive(Clone, Copy)]
pub(super) struct PendingTangent<L: Real> {
    weak: Mask<L>,
    /// The drop of a weak branch, or the flow of a strong one.
    known: L,
    drive: L,
    laminar: L,
    log_coefficient: L,
}

impl<L: Real> PendingTangent<L> {
    #[inline(always)]
    pub fn blank() -> Self {
        let zero = L::ZERO;
        Self { weak: zero.below(zero), known: zero, drive: zero, laminar: zero, log_coefficient: zero }
    }

    /// Scales the law by the branch's opening, whose logarithm is `log`.
    #[inline(always)]
    pub fn narrow(&mut self, opening: L, log: L) {
        (self.laminar, self.log_coefficient) = (self.laminar * opening, self.log_coefficient + log);
    }

    /// Takes the line at 1 Pa, for want of a solution to start from.
    #[inline(always)]
    pub fn start(&mut self) {
        self.known = L::splat(1.0).with_sign_of(self.known);
    }

    #[inline(always)]
    pub fn size(&self) -> L {
        self.known.magnitude() + 1e-30
    }
}
