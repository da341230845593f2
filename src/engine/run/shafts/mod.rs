//! Couples the shafts to the network.
//!
//! To the solver a shaft is one zone with the shaft's mean temperature, and a port at each link with the
//! density and the hydrostatic pressure of the profile there. Its flows then drive the profile.

mod arrivals;
mod cells;
mod energy;
mod record;

pub(super) use self::record::Record;
use super::air_log::AirLog;
use super::carrier::Part;
use crate::base::air::ZERO_CELSIUS;
use crate::base::numerics::lanes::Lanes;
use crate::base::varying::Varying;
use crate::engine::solver::Conditions;
use crate::engine::transport::{AirStep, Mesh, Stream};
use crate::model::network::{Network, ShaftVent, ShaftZone};
use crate::physics::elements::law::Law;
use crate::physics::shaft::{Boundary, Column, Vent};

/// The kelvins that a head of the shaft's whole height is worth, and a net flow of 1 kg/s through a m² of mouth.
const HEAD_SCALE: f64 = 300.0;
const FLOW_SCALE: f64 = 100.0;

/// A kelvin at one vent changes its flow by 0.2 %, and a kelvin in the whole shaft changes all flows far more.
const VENT_SCALE: f64 = 0.05;

/// How a trial chooses its inner steps.
#[derive(Clone, Copy)]
pub(super) enum Stepping {
    Choose,
    /// As the last trial did, which keeps the search for agreement with the air smooth.
    Keep,
    /// One step of this many seconds, on the way to a steady state.
    Over(f64),
}

pub(super) struct CoupledShaft<'a> {
    pub zone: usize,
    pub model: &'a ShaftZone,
    pub column: Column<'a>,
    pub boundary: Boundary,
    /// Each with its place among all vents.
    vents: Vec<(usize, ShaftVent)>,
    /// At each face, ∫ (ρ/ρ_mean − 1) dz from the bottom, m.
    pub heads: Vec<f64>,
    /// The mean of the cells at the end of the latest trial, 1/K.
    pub mean_coldness: f64,
    /// ρT at the step's start.
    previous_density_per_coldness: f64,
    /// Where a mouth is open.
    swaps: [Option<Swap>; 2],
}

/// A mouth's exchange as the rest of the building sees it: air of the shaft's far end, for the same volume of
/// the air outside the mouth. That carries the same heat as the true exchange, which is with the nearest cell.
#[derive(Clone, Copy)]
struct Swap {
    vent: ShaftVent,
    /// kg/s
    entering: f64,
    leaving: f64,
    /// Of what leaves, K.
    kelvin: f64,
}

pub(super) struct Shafts<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    pub list: Vec<CoupledShaft<'a>>,
    /// For each vent, the temperature that the solver was given there, K.
    vent_temperatures: Vec<f64>,
    pub streams: Vec<Stream>,
}

impl<'a> Shafts<'a> {
    pub fn new(network: &'a Network, mesh: &'a Mesh) -> Self {
        Self { network, mesh, list: Vec::new(), vent_temperatures: Vec::new(), streams: Vec::new() }
    }

    /// Fills each shaft with the air that its zone has.
    pub fn start(&mut self, air: &AirStep) {
        let vents: Vec<(usize, ShaftVent)> = self.network.shaft_vents().enumerate().collect();
        let kelvin = |zone: usize| air.cells[zone].temperature + ZERO_CELSIUS;
        self.vent_temperatures = vents.iter().map(|(_, vent)| kelvin(vent.zone)).collect();
        let shaft = |(zone, model): (usize, &'a ShaftZone)| {
            let vents: Vec<_> = vents.iter().copied().filter(|(_, vent)| vent.zone == zone).collect();
            let swap = |link| vents.iter().find(|(_, vent)| vent.link == link).map(|&(_, vent)| vent);
            let swaps = model.mouths.map(|mouth| {
                Some(Swap { vent: swap(mouth?.link)?, entering: 0.0, leaving: 0.0, kelvin: kelvin(zone) })
            });
            CoupledShaft {
                zone,
                model,
                column: Column::new(&model.shaft, kelvin(zone)),
                boundary: Boundary {
                    density_per_coldness: air.cells[zone].density * kelvin(zone),
                    ..Boundary::default()
                },
                vents,
                heads: vec![0.0; model.shaft.cells + 1],
                mean_coldness: 1.0 / kelvin(zone),
                previous_density_per_coldness: air.cells[zone].density * kelvin(zone),
                swaps,
            }
        };
        self.list = self.network.shafts().map(shaft).collect();
    }

    /// A trial of the step on the flows of `air`.
    pub fn solve(&mut self, air: &AirStep, stepping: Stepping) {
        self.streams.clear();
        for shaft in &mut self.list {
            shaft.bound(self.network, self.mesh, air, &self.vent_temperatures);
            match (air.inverse_step > 0.0, stepping) {
                (_, Stepping::Over(seconds)) => shaft.column.advance_at_once(&shaft.boundary, seconds),
                (false, _) => shaft.column.settle(&shaft.boundary),
                (true, Stepping::Choose) => {
                    shaft.column.advance_choosing_steps(&shaft.boundary, 1.0 / air.inverse_step)
                }
                (true, Stepping::Keep) => shaft.column.advance(&shaft.boundary, 1.0 / air.inverse_step),
            }
            shaft.sum_up();
            let into_zones =
                shaft.swaps.iter().flatten().filter(|swap| swap.vent.other < self.network.zones.len());
            self.streams.extend(into_zones.map(|swap| Stream {
                cell: swap.vent.other,
                mass_flow: swap.leaving,
                temperature: swap.kelvin - ZERO_CELSIUS,
                by_air: true,
            }));
        }
    }

    /// Adds the shafts' own cells and paths to the air of the log.
    pub fn describe(&self, log: &mut AirLog, inverse_step: f64) {
        for (shaft, place) in self.list.iter().zip(&self.mesh.shafts) {
            shaft.describe(self.mesh, place, log, inverse_step);
        }
    }

    pub fn accept(&mut self) {
        for shaft in &mut self.list {
            shaft.column.accept();
            shaft.previous_density_per_coldness = shaft.boundary.density_per_coldness;
        }
    }

    /// The zone of a shaft whose latest trial failed.
    pub fn unconverged(&self) -> Option<usize> {
        self.list.iter().find(|shaft| !shaft.column.converged).map(|shaft| shaft.zone)
    }

    /// Gives what the solver needs of the latest trial, each with its zone and on a scale of kelvins, in the
    /// order in which [`Shafts::prescribe`] takes it back.
    pub fn gather(&self, mut put: impl FnMut(usize, f64, Part)) {
        for shaft in &self.list {
            let (geometry, zone) = (&shaft.model.shaft, shaft.zone);
            put(zone, 1.0 / shaft.mean_coldness, Part::ShaftMass);
            for (_, vent) in &shaft.vents {
                put(zone, VENT_SCALE / shaft.column.means.coldness[vent.cell], Part::ShaftProfile);
                put(zone, HEAD_SCALE * shaft.head_at(vent.height) / geometry.height, Part::ShaftProfile);
            }
            for swap in shaft.swaps.iter().flatten() {
                put(zone, FLOW_SCALE * (swap.leaving - swap.entering) / geometry.section, Part::ShaftProfile);
            }
        }
    }

    pub fn prescribe<L: Lanes>(&mut self, mut take: impl FnMut() -> f64, conditions: &mut Conditions<L>) {
        const LEAST_KELVIN: f64 = 100.0;
        conditions.vents.resize(self.vent_temperatures.len(), [L::ZERO; 2]);
        for shaft in &self.list {
            let (geometry, mean) = (&shaft.model.shaft, take().max(LEAST_KELVIN));
            conditions.temperatures[shaft.zone] = L::splat(mean - ZERO_CELSIUS);
            for &(index, _) in &shaft.vents {
                self.vent_temperatures[index] = (take() / VENT_SCALE).max(LEAST_KELVIN);
                conditions.vents[index] =
                    [self.vent_temperatures[index], take() * geometry.height / HEAD_SCALE].map(L::splat);
            }
            for (swap, mouth) in
                shaft.swaps.iter().zip(shaft.model.mouths).filter_map(|(swap, mouth)| swap.zip(mouth))
            {
                let (net, both_ways) =
                    (take() * geometry.section / FLOW_SCALE, swap.entering.min(swap.leaving));
                conditions.signals[mouth.first_signal + swap.vent.end] = L::splat(both_ways + net.max(0.0));
                conditions.signals[mouth.first_signal + 1 - swap.vent.end] =
                    L::splat(both_ways + (-net).max(0.0));
            }
        }
    }

    /// Each shaft's zone, with the mean temperature of its air, °C.
    pub fn temperatures(&self) -> impl Iterator<Item = (usize, f64)> {
        self.list.iter().map(|shaft| (shaft.zone, 1.0 / shaft.mean_coldness - ZERO_CELSIUS))
    }
}

impl CoupledShaft<'_> {
    fn bound(&mut self, network: &Network, mesh: &Mesh, air: &AirStep, vent_temperatures: &[f64]) {
        /// Beside that of a leak, the slack of a mouth, m/s.
        const MOUTH_SLACK: f64 = 1e3;
        let Self { boundary, model, .. } = self;
        let own = air.cells[self.zone];
        let per_coldness = own.density * (own.temperature + ZERO_CELSIUS);
        (boundary.density_per_coldness, boundary.gravity) = (per_coldness, network.gravity);
        boundary.surroundings = model.surroundings.value(air.signals) + ZERO_CELSIUS;
        boundary.heaters.clear();
        let heat = |&(cell, [power, factor]): &(usize, [Varying; 2])| {
            (cell, power.value(air.signals) * factor.value(air.signals))
        };
        boundary.heaters.extend(model.heaters.iter().map(heat));
        boundary.vents.clear();
        for &(index, vent) in &self.vents {
            let beyond = match network.zones.get(vent.other) {
                // The two ends of a link are neighbours among the vents.
                Some(zone) if zone.shaft.is_some() => vent_temperatures[index + 1 - 2 * vent.end],
                Some(_) => {
                    let cell = mesh.paths[vent.link].end(1 - vent.end).unwrap_or(vent.other);
                    air.cells[cell].temperature + ZERO_CELSIUS
                }
                None => air.sample.outdoor.temperature + ZERO_CELSIUS,
            };
            let flows = air.flows[vent.link];
            let inflow = flows[1 - vent.end] * beyond / per_coldness;
            let outflow = flows[vent.end] * vent_temperatures[index] / per_coldness;
            let slack = match model
                .mouths
                .iter()
                .position(|mouth| mouth.is_some_and(|mouth| mouth.link == vent.link))
            {
                Some(end) => {
                    boundary.mouths[end] = Some(1.0 / beyond);
                    MOUTH_SLACK * model.shaft.section
                }
                None if matches!(network.graph.raw_edges()[vent.link].weight.law, Law::Fixed(_)) => 0.0,
                None => inflow + outflow,
            };
            boundary.vents.push(Vent { cell: vent.cell, inflow, outflow, coldness: 1.0 / beyond, slack });
        }
    }

    /// Finds the heads and the swaps of the latest trial.
    fn sum_up(&mut self) {
        let (coldness, means) = (self.column.coldness(), &self.column.means);
        self.mean_coldness = coldness.iter().sum::<f64>() / coldness.len() as f64;
        let (mut head, per_coldness) = (0.0, self.boundary.density_per_coldness);
        for (above, cell) in self.heads[1..].iter_mut().zip(coldness) {
            head += (cell / self.mean_coldness - 1.0) * self.model.shaft.cell_height();
            *above = head;
        }
        for (end, swap) in self.swaps.iter_mut().enumerate() {
            let (Some(swap), Some(outside)) = (swap, self.boundary.mouths[end]) else { continue };
            let inside = means.coldness.iter().copied().chain(self.boundary.mouths[1 - end]);
            let far = inside.fold(outside, if end == 0 { f64::max } else { f64::min });
            let most = means.exchanges[end * coldness.len()];
            let volume =
                if far == outside { 0.0 } else { (means.mouth_losses[end] / (far - outside)).min(most) };
            swap.entering = per_coldness * volume * outside;
            swap.leaving = (swap.entering + per_coldness * means.mouth_losses[end]).max(0.0);
            swap.kelvin = 1.0 / far;
        }
    }

    /// m, at a height above the bottom.
    pub fn head_at(&self, height: f64) -> f64 {
        let cell = self.model.shaft.cell_at(height);
        let share = height / self.model.shaft.cell_height() - cell as f64;
        self.heads[cell] + share * (self.heads[cell + 1] - self.heads[cell])
    }
}
