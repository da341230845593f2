//! The shafts' results: profiles, neutral planes, arrivals and energy.

use super::arrivals::Arrivals;
use super::energy::Account;
use super::{CoupledShaft, Shafts};
use crate::base::air::{Air, ZERO_CELSIUS};
use crate::base::statistic::Gathering;
use crate::engine::results::shaft::{NeutralPlane, Profile, Station};
use crate::engine::results::summary::{Named, Summary};
use crate::engine::transport::{AirStep, Tracker};
use crate::model::network::{Network, Role};

/// A shaft in the latest trial, with the species in it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub network: &'a Network,
    pub shaft: &'a CoupledShaft<'a>,
    /// Where species are solved.
    tracker: Option<&'a Tracker<'a>>,
    /// In the mesh.
    first_cell: usize,
}

impl View<'_> {
    /// °C
    pub fn temperature(&self, cell: usize) -> f64 {
        1.0 / self.shaft.column.coldness()[cell] - ZERO_CELSIUS
    }

    /// kg/m³
    pub fn density(&self, cell: usize) -> f64 {
        self.shaft.boundary.density_per_coldness * self.shaft.column.coldness()[cell]
    }

    /// kg/kg
    pub fn fraction(&self, species: usize, cell: usize) -> f64 {
        self.tracker.map_or(0.0, |tracker| tracker.concentration(species, self.first_cell + cell))
    }

    fn species_count(&self) -> usize {
        self.tracker.map_or(0, |_| self.network.species.len())
    }

    /// The species that have a mass.
    pub fn substances(&self) -> impl Iterator<Item = usize> {
        (0..self.species_count()).filter(|&species| self.network.species[species].role != Role::AgeOfAir)
    }
}

impl Shafts<'_> {
    fn views<'a>(&'a self, tracker: Option<&'a Tracker<'a>>) -> impl Iterator<Item = View<'a>> {
        self.list.iter().zip(&self.mesh.shafts).map(move |(shaft, place)| View {
            network: self.network,
            shaft,
            tracker,
            first_cell: place.cells.start,
        })
    }
}

struct ShaftRecord {
    /// At the bottom, against still outdoor air, Pa.
    pressure: f64,
    /// kg/m³
    outdoor_density: f64,
    neutral_plane: Gathering,
    neutral_steps: usize,
    arrivals: Arrivals,
}

impl ShaftRecord {
    /// Against still outdoor air at this height above the bottom, Pa.
    fn pressure_at(&self, shaft: &CoupledShaft, height: f64) -> f64 {
        let mean = shaft.boundary.density_per_coldness * shaft.mean_coldness;
        let excess = (mean - self.outdoor_density) * height + mean * shaft.head_at(height);
        self.pressure - shaft.boundary.gravity * excess
    }

    fn pressure_in(&self, shaft: &CoupledShaft, cell: usize) -> f64 {
        self.pressure_at(shaft, (cell as f64 + 0.5) * shaft.model.shaft.cell_height())
    }

    /// Above the bottom, m. Pressure is linear between faces.
    fn neutral_height(&self, shaft: &CoupledShaft) -> Option<f64> {
        /// A pressure within this of zero has no sign to rely on, Pa.
        const NOISE: f64 = 1e-4;
        let geometry = &shaft.model.shaft;
        let heights = (0..=geometry.cells).map(|face| face as f64 * geometry.cell_height());
        let mut signed =
            heights.map(|height| (height, self.pressure_at(shaft, height))).filter(|at| at.1.abs() > NOISE);
        let mut below = signed.next()?;
        for above in signed {
            if below.1 * above.1 < 0.0 {
                return Some(below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1));
            }
            below = above;
        }
        None
    }
}

#[derive(Default)]
pub(in crate::engine::run) struct Record {
    list: Vec<ShaftRecord>,
    energy: Account,
}

impl Record {
    pub fn new(shafts: &Shafts, tracker: Option<&Tracker>) -> Self {
        let record = |view: View| ShaftRecord {
            pressure: 0.0,
            outdoor_density: 0.0,
            neutral_plane: Gathering::default(),
            neutral_steps: 0,
            arrivals: Arrivals::new(view),
        };
        Self { list: shafts.views(tracker).map(record).collect(), energy: Account::default() }
    }

    /// Call it before the shafts accept their trial.
    pub fn add_step(&mut self, shafts: &Shafts, tracker: Option<&Tracker>, air: &AirStep) {
        if self.list.is_empty() {
            return;
        }
        let outdoor = air.sample.outdoor;
        let gas_factor = tracker.map_or(1.0, |tracker| tracker.outdoor_gas_factor(air.sample, air.signals));
        for (record, view) in self.list.iter_mut().zip(shafts.views(tracker)) {
            record.pressure = air.cells[view.shaft.zone].pressure;
            record.outdoor_density = Air::dry(outdoor.temperature, outdoor.pressure).density / gas_factor;
            if let Some(height) = record.neutral_height(view.shaft) {
                record.neutral_plane.add(view.network.zones[view.shaft.zone].level + height);
                record.neutral_steps += 1;
            }
            if air.inverse_step > 0.0 {
                record.arrivals.add_step(view, 1.0 / air.inverse_step);
            }
        }
        self.energy.add_step(&shafts.list, air.inverse_step);
    }

    /// Fills `row` with each station's temperature, pressure and species, the last in their own units.
    pub fn series(&self, shafts: &Shafts, tracker: Option<&Tracker>, stations: &[Station], row: &mut [f64]) {
        let Some(width) = row.len().checked_div(stations.len()) else { return };
        for (record, view) in self.list.iter().zip(shafts.views(tracker)) {
            let all = stations.iter().zip(row.chunks_mut(width));
            for (&Station { cell, .. }, values) in all.filter(|(station, _)| station.zone == view.shaft.zone)
            {
                (values[0], values[1]) = (view.temperature(cell), record.pressure_in(view.shaft, cell));
                for (index, (value, species)) in values[2..].iter_mut().zip(&view.network.species).enumerate()
                {
                    *value = species.to_unit(view.fraction(index, cell), view.density(cell));
                }
            }
        }
    }

    pub fn summarise(&self, shafts: &Shafts, tracker: Option<&Tracker>, summary: &mut Summary) {
        for (record, view) in self.list.iter().zip(shafts.views(tracker)) {
            let View { network, shaft, .. } = view;
            let Some(zone) = summary.zones.at_mut(shaft.zone) else { continue };
            let (geometry, level) = (&shaft.model.shaft, network.zones[shaft.zone].level);
            let each = |value: &dyn Fn(usize) -> f64| (0..geometry.cells).map(value).collect::<Vec<_>>();
            zone.profile = Some(Profile {
                elevation: each(&|cell| level + (cell as f64 + 0.5) * geometry.cell_height()),
                temperature: each(&|cell| view.temperature(cell)),
                pressure: each(&|cell| record.pressure_in(shaft, cell)),
                species: Named::new(view.substances().map(|species| {
                    (network.species[species].name.clone(), each(&|cell| view.fraction(species, cell)))
                })),
            });
            zone.neutral_plane = (record.neutral_steps > 0).then(|| NeutralPlane {
                elevation: record.neutral_plane.statistic(),
                steps: record.neutral_steps,
            });
            zone.arrivals = record.arrivals.summary(view);
        }
        if !self.list.is_empty() {
            self.energy.add_to(summary.energy.get_or_insert_default());
        }
    }
}
