//! A species' mass balance over a run.

use std::ops::{Index, IndexMut};

use crate::engine::results::species::MassBalance;
use crate::engine::transport::AirStep;

/// A way in which the air gains a species.
#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    /// What the air's store gives up.
    Stored,
    FromOutdoors,
    ToOutdoors,
    Generated,
    Produced,
    Held,
    Filtered,
    Deposited,
    Decayed,
    Sorbed,
}

/// The gain by each [`Term`], negative for a loss, so that they add up to zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gains([f64; 10]);

impl Index<Term> for Gains {
    type Output = f64;

    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

impl IndexMut<Term> for Gains {
    fn index_mut(&mut self, term: Term) -> &mut f64 {
        &mut self.0[term as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ledger {
    /// kg, over the transient steps.
    masses: Gains,
    /// The most that the air held in any of them, kg.
    most_airborne: f64,
    /// kg/s, summed over the steady steps.
    rates: Gains,
    /// What the sources give before their own removal, summed likewise. At its limit, a cut-off source nets only rounding.
    gross_rate: f64,
    /// The sum of those steps' weights.
    steady_steps: f64,
    transient: bool,
}

impl Ledger {
    /// Adds a step's rates, kg/s, after which the air holds `airborne` kg. The sources gave `gross` kg/s.
    pub fn add(&mut self, rates: &Gains, air: &AirStep, airborne: f64, gross: f64) {
        let (sums, weight) = if air.inverse_step > 0.0 {
            (self.transient, self.most_airborne) = (true, self.most_airborne.max(airborne));
            (&mut self.masses, air.inverse_step.recip())
        } else {
            let weight = air.sample.weight();
            (self.steady_steps, self.gross_rate) =
                (self.steady_steps + weight, self.gross_rate + weight * gross);
            (&mut self.rates, weight)
        };
        sums.0.iter_mut().zip(rates.0).for_each(|(sum, rate)| *sum += weight * rate);
    }

    /// Books a mass (kg) that the air gains from outdoors, or if it is negative, loses to there.
    pub fn exchange(&mut self, mass: f64) {
        self.masses[Term::Stored] -= mass;
        self.masses[if mass > 0.0 { Term::FromOutdoors } else { Term::ToOutdoors }] += mass;
    }

    pub fn is_transient(&self) -> bool {
        self.transient
    }

    pub fn summary(&self) -> MassBalance {
        let (unit, gains) = match self.transient {
            true => ("kg", self.masses),
            false => ("kg/s", Gains(self.rates.0.map(|sum| sum / self.steady_steps.max(f64::MIN_POSITIVE)))),
        };
        let least = if self.transient {
            self.most_airborne
        } else {
            self.gross_rate / self.steady_steps.max(f64::MIN_POSITIVE)
        };
        let scale = gains.0.iter().fold(least, |most, gain| most.max(gain.abs()));
        let lost = |term| 0.0 - gains[term];
        MassBalance {
            unit: unit.to_owned(),
            stored: lost(Term::Stored),
            from_outdoors: gains[Term::FromOutdoors],
            to_outdoors: lost(Term::ToOutdoors),
            generated: gains[Term::Generated],
            produced: gains[Term::Produced],
            held: gains[Term::Held],
            filtered: lost(Term::Filtered),
            deposited: lost(Term::Deposited),
            decayed: lost(Term::Decayed),
            sorbed: lost(Term::Sorbed),
            residual: if scale > 0.0 { gains.0.iter().sum::<f64>().abs() / scale } else { 0.0 },
        }
    }
}
