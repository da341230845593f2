//! What sources do. Over a step each adds `generation − removal × C` kg/s, with C the step's mean.

use super::balance::Term;
use crate::base::numerics::relaxation::{end_weight, mean_remaining};
use crate::base::varying::Varying;
use crate::engine::transport::{AirStep, Mesh};
use crate::model::network::{Source, SourceLaw};
use crate::physics::control::Schedule;

/// What a source remembers from the accepted steps.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Memory {
    on: bool,
    /// Seconds for which it has been on.
    age: f64,
    /// On the surface of one of its `count`, kg.
    store: f64,
}

/// What a source does in one step. Neither rate is negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exchange {
    /// kg/s
    pub generation: f64,
    /// The air that is cleared, kg/s. It must not depend on [`Memory`], since species may share it.
    pub removal: f64,
    /// What is released at the step's very start, kg.
    pub burst: f64,
    /// By how much the net rate falls through the step, as a share of its mean.
    pub fading: f64,
    /// Where the mass balance books what it gives and what it takes.
    pub terms: [Term; 2],
}

/// The share of a source that lies in one cell.
pub(super) struct CellSource<'a> {
    /// Its `zone` is the cell.
    pub source: Source,
    /// Of the whole zone, m³.
    pub volume: f64,
    /// That of its factor, if it matters just when the source turns on.
    schedule: Option<&'a Schedule>,
    /// In the latest trial.
    pub exchange: Exchange,
}

impl<'a> CellSource<'a> {
    pub fn split(whole: &Source, mesh: &Mesh, schedules: &'a [Schedule]) -> Vec<Self> {
        let all = mesh.cells_of(whole.zone);
        let volume = mesh.volumes[all.clone()].iter().sum();
        let cells = whole.cell.map_or(all.clone(), |cell| all.start + cell..all.start + cell + 1);
        let schedule = match (whole.law, whole.factor) {
            (SourceLaw::Burst { .. } | SourceLaw::Decaying { .. }, Varying::Signal(signal)) => {
                schedules.get(signal)
            }
            _ => None,
        };
        let part = |(zone, share)| Self {
            source: Source { zone, cell: None, count: whole.count * share, ..whole.clone() },
            volume,
            schedule,
            exchange: Exchange::release(0.0),
        };
        mesh.shares(cells).map(part).collect()
    }
}

impl Exchange {
    pub fn release(generation: f64) -> Self {
        Self { generation, removal: 0.0, burst: 0.0, fading: 0.0, terms: [Term::Generated, Term::Deposited] }
    }

    /// kg/s into the air.
    pub fn net(&self, mass_fraction: f64) -> f64 {
        self.generation - self.removal * mass_fraction
    }
}

impl Memory {
    pub fn new(source: &Source) -> Self {
        match source.law {
            SourceLaw::Sorption { initial, .. } | SourceLaw::Resuspension { initial, .. } => {
                Self { store: initial, ..Self::default() }
            }
            _ => Self::default(),
        }
    }

    pub fn exchange(&self, local: &CellSource, air: &AirStep) -> Exchange {
        let (source, volume) = (&local.source, local.volume);
        let (factor, density) = (source.factor.value(air.signals).max(0.0), air.cells[source.zone].density);
        let strength = factor * source.count;
        let release = |rate: f64| Exchange::release(strength * rate);
        match source.law {
            SourceLaw::Constant { rate, removal } => {
                Exchange { removal: strength * removal, ..release(rate) }
            }
            SourceLaw::Burst { mass } => {
                let mut released = 0.0;
                self.follow(local, air, |state, _, factor| released += if state.on { 0.0 } else { factor });
                match air.is_exponential() {
                    true => Exchange { burst: source.count * mass * released, ..release(0.0) },
                    false => Exchange::release(source.count * mass * released * air.inverse_step),
                }
            }
            SourceLaw::Decaying { rate, decay } if air.inverse_step > 0.0 => {
                // The exact integral, so that the total does not depend on the step.
                let mut integral = 0.0;
                self.follow(local, air, |state, seconds, factor| {
                    integral +=
                        factor * (-decay * state.age).exp() * seconds * mean_remaining(decay * seconds);
                });
                let generation = source.count * rate * integral * air.inverse_step;
                // That of the straight line with the same first moment.
                Exchange {
                    fading: 12.0 * (end_weight(decay * length(air)) - 0.5),
                    ..Exchange::release(generation)
                }
            }
            SourceLaw::Decaying { rate, decay } => release(rate * (-decay * self.age).exp()),
            SourceLaw::PressureDriven { rate, exponent } => {
                let suction = -air.cells[source.zone].pressure;
                release(if suction > 0.0 { rate * suction.powf(exponent) } else { 0.0 })
            }
            SourceLaw::CutOff { rate, limit, unit } => Exchange {
                removal: strength * rate * unit.scale(density) / limit,
                terms: [Term::Generated; 2],
                ..release(rate)
            },
            SourceLaw::Deposition { rate, volume_flow } => {
                Exchange { removal: strength * density * (rate * volume + volume_flow), ..release(0.0) }
            }
            SourceLaw::Sorption { conductance, capacity, .. } => {
                let film = factor * conductance;
                let removal = source.count * film * kept_share(film / capacity, air);
                Exchange {
                    removal,
                    fading: -(-film / capacity * length(air)).exp_m1(),
                    terms: [Term::Sorbed; 2],
                    ..Exchange::release(removal * self.store / capacity)
                }
            }
            SourceLaw::Resuspension { volume_flow, rate, .. } => {
                // Some of what settles is lifted within the step.
                let lifting = factor * rate;
                let [generation, removal] = [lifting * self.store, density * volume_flow]
                    .map(|rate| source.count * kept_share(lifting, air) * rate);
                let fading = -(-lifting * length(air)).exp_m1();
                Exchange { removal, fading, terms: [Term::Deposited; 2], ..Exchange::release(generation) }
            }
        }
    }

    /// Gives `visit` the state before each stretch of the step, its length and its factor, and returns the
    /// state after them. Only a schedule can switch within a step, and only within a fixed one.
    fn follow(mut self, local: &CellSource, air: &AirStep, mut visit: impl FnMut(&Self, f64, f64)) -> Self {
        let schedule =
            local.schedule.filter(|_| air.inverse_step > 0.0 && air.sample.inner.is_none()).into_iter();
        let mut stretches = schedule.flat_map(|each| each.stretches(&air.sample.moment, length(air)));
        let first = stretches.next().unwrap_or((length(air), local.source.factor.value(air.signals)));
        for (seconds, factor) in std::iter::once(first).chain(stretches) {
            visit(&self, seconds, factor);
            self.on = factor > 0.0;
            self.age = if self.on { self.age + seconds } else { 0.0 };
        }
        self
    }

    /// Moves on by a step in which the source gave the air `net` kg/s.
    pub fn advance(&mut self, local: &CellSource, air: &AirStep, net: f64) {
        let source = &local.source;
        *self = self.follow(local, air, |_, _, _| {});
        if matches!(source.law, SourceLaw::Sorption { .. } | SourceLaw::Resuspension { .. })
            && source.count > 0.0
        {
            self.store = (self.store - net * length(air) / source.count).max(0.0);
        }
    }
}

/// The share of its first rate that an exchange with a surface keeps over the step, as the surface's store follows.
/// That is the surface's own step, eliminated. `rate` is the inverse of its time constant, 1/s.
fn kept_share(rate: f64, air: &AirStep) -> f64 {
    match air.is_exponential() {
        _ if rate <= 0.0 => 1.0,
        true => mean_remaining(rate / air.inverse_step),
        false => air.inverse_step / (air.inverse_step + rate),
    }
}

/// Of the step, s.
fn length(air: &AirStep) -> f64 {
    if air.inverse_step > 0.0 { air.inverse_step.recip() } else { air.sample.seconds }
}
