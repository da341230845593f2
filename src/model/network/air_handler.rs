//! A simple air handler: how its supply is split between outdoor and recirculated air.

use crate::base::numerics::lanes::Lanes;
use crate::base::varying::Varying;

/// Its outdoor, recirculation and exhaust links are fixed flows of 1 kg/s, scaled by three signals.
#[derive(Clone, Debug)]
pub(crate) struct AirHandler {
    /// Each flow at its most, kg/s, with what scales it.
    pub supplies: Vec<(f64, Varying)>,
    pub returns: Vec<(f64, Varying)>,
    pub outdoor_fraction: Varying,
    /// kg/s
    pub minimum_outdoor_air: f64,
    pub first_signal: usize,
}

impl AirHandler {
    pub const SIGNALS: usize = 3;

    /// Works out its three signals from the others.
    pub fn balance<L: Lanes>(&self, signals: &mut [L]) {
        let flows = L::vectorised(
            #[inline(always)]
            || {
                let (supply, returned) = (total(&self.supplies, signals), total(&self.returns, signals));
                let outdoor = (self.outdoor_fraction.value(signals) * supply)
                    .at_least(L::splat(self.minimum_outdoor_air))
                    .at_least(supply - returned)
                    .at_most(supply);
                let recirculated = supply - outdoor;
                [outdoor, recirculated, (returned - recirculated).positive_part()]
            },
        );
        signals[self.first_signal..][..Self::SIGNALS].copy_from_slice(&flows);
    }
}

#[inline(always)]
fn total<L: Lanes>(flows: &[(f64, Varying)], signals: &[L]) -> L {
    let mut sum = L::ZERO;
    for &(flow, scale) in flows {
        sum += scale.value(signals) * flow;
    }
    sum
}
