//! The rooms' results: storeys, floors, energy, and how far the solutions can be trusted.

use super::{Room, Rooms};
use crate::base::statistic::Gathering;
use crate::base::text::number::figure;
use crate::engine::results::room::{FloorSummary, InterpolationCheck, RoomSummary, StoreySummary};
use crate::engine::results::summary::{Named, Summary};
use crate::engine::transport::{AirStep, Tracker};
use crate::model::network::Role;
use crate::physics::cfd::coupled::Residuals;
use crate::physics::cfd::field::Field;
use crate::physics::cfd::section::Section;

/// A room's air settles within about this long, s.
const SETTLING: f64 = 600.0;

#[derive(Default)]
pub(super) struct Record {
    /// By storey: its temperature, then each species.
    storeys: Vec<Vec<Gathering>>,
    /// By floor: up, down and the exchange.
    floors: Vec<[Gathering; 3]>,
    /// Through the openings, the surfaces and the heaters: energies, or in a steady run powers.
    heat: [f64; 3],
    steady: bool,
    shortest_step: Option<f64>,
    solutions: usize,
    pub iterations: usize,
    mismatch: f64,
    interpolated_steps: usize,
    /// By check, the error and the flow of its worst floor.
    checks: Vec<[f64; 2]>,
    failed_steps: usize,
    /// How the first solution that failed ended.
    failure: Option<String>,
}

impl Record {
    pub fn new(section: &Section, species: usize) -> Self {
        Self {
            storeys: vec![vec![Gathering::default(); 1 + species]; section.floors.len() + 1],
            floors: vec![Default::default(); section.floors.len()],
            ..Self::default()
        }
    }

    pub fn checks(&self) -> usize {
        self.checks.len()
    }

    pub fn add_solution(&mut self, mismatch: f64) {
        self.solutions += 1;
        self.mismatch = self.mismatch.max(mismatch);
    }

    pub fn add_check(&mut self, interpolated: &[f64], solved: &[f64]) {
        let floors =
            interpolated.iter().zip(solved).map(|(guess, flow)| [(guess - flow).abs(), flow.max(1e-9)]);
        self.checks.extend(floors.max_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1]))));
    }

    pub fn add_failure(&mut self, iterations: usize, residuals: Option<Residuals>, mismatch: f64) {
        self.failure.get_or_insert_with(|| match residuals.filter(Residuals::is_finite) {
            Some(residuals) => format!(
                "after {iterations} iterations {residuals}, and the flows through the openings differ by {} %",
                figure(100.0 * mismatch)
            ),
            None => format!("the iteration diverged after {iterations} iterations"),
        });
    }

    fn interpolation(&self) -> Option<InterpolationCheck> {
        let sum = |part: usize| self.checks.iter().map(|check| check[part]).sum::<f64>();
        (!self.checks.is_empty()).then(|| InterpolationCheck {
            steps: self.checks.len(),
            mean_error: sum(0) / sum(1),
            largest_error: self.checks.iter().map(|[error, flow]| error / flow).fold(0.0, f64::max),
        })
    }

    fn warnings(&self, tolerance: f64, steps: usize) -> impl Iterator<Item = String> {
        let when = if steps > 1 {
            format!(" in {} of {steps} steps. The first time", self.failed_steps)
        } else {
            String::new()
        };
        let failed = self.failure.as_ref().filter(|_| self.failed_steps > 0).map(|failure| {
            format!(
                "the CFD solution did not converge{when}: {failure}. The flow may have no steady state; \
                 try a larger \"cell\" or more \"iterations\""
            )
        });
        let inexact = self.interpolation().filter(|check| check.mean_error > tolerance).map(|check| {
            format!(
                "the interpolated exchange is off by {} % on the {} steps that were checked; lower \"tolerance\"",
                figure(100.0 * check.mean_error),
                check.steps
            )
        });
        let hurried = self.shortest_step.filter(|&seconds| seconds < SETTLING).map(|seconds| {
            format!(
                "the flow and the temperatures are steady in each step, but take minutes to settle, \
                 so changes within steps of {} s come too soon. Species do take their time",
                figure(seconds)
            )
        });
        [failed, inexact, hurried].into_iter().flatten()
    }
}

impl Rooms<'_> {
    /// Adds the latest trial to the results.
    pub fn accept(&mut self, air: &AirStep, tracker: Option<&Tracker>) {
        self.done += 1;
        self.list.iter_mut().for_each(|room| room.add_step(air, tracker));
    }

    /// For each room its storeys' temperatures, then what rises and sinks through each floor.
    pub fn series(&self, row: &mut [f64]) {
        let values = self.list.iter().flat_map(|room| {
            let storeys = (0..room.record.storeys.len()).map(|storey| room.storey_temperature(storey));
            storeys.chain(room.floor_flows().flatten())
        });
        row.iter_mut().zip(values).for_each(|(place, value)| *place = value);
    }

    pub fn summarise(&self, tracker: Option<&Tracker>, summary: &mut Summary) {
        for room in &self.list {
            let (record, zone) = (&room.record, &self.network.zones[room.place.zone]);
            let warnings = record.warnings(room.model.tolerance, self.steps);
            summary.warnings.extend(warnings.map(|warning| format!("zone {:?}: {warning}", zone.name)));
            let [air, conduction, gains] =
                record.heat.map(|sum| if record.steady { sum / self.steps as f64 } else { sum });
            let energy = summary.energy.get_or_insert_default();
            energy.unit = if record.steady { "W" } else { "J" };
            (energy.air, energy.conduction) = (energy.air + air, energy.conduction + conduction);
            (energy.gains, energy.residual) =
                (energy.gains + gains, energy.residual + air + conduction + gains);
            let own = self.summary(room, tracker);
            summary.zones.at_mut(room.place.zone).into_iter().for_each(|zone| zone.cfd = Some(own.clone()));
        }
    }

    fn summary(&self, room: &Room, tracker: Option<&Tracker>) -> RoomSummary {
        let (record, level, field) =
            (&room.record, self.network.zones[room.place.zone].level, self.field(room, tracker));
        let floors = &room.model.section.floors;
        let storey = |(values, bottom): (&Vec<Gathering>, &f64)| StoreySummary {
            elevation: level + bottom,
            temperature: values[0].statistic(),
            species: Named::new(
                self.substances(tracker).map(|(index, name)| (name, values[1 + index].statistic())),
            ),
        };
        let floor = |(flows, height): (&[Gathering; 3], &f64)| {
            let [up, down, exchange] = flows.map(|flow| flow.statistic());
            FloorSummary { elevation: level + height, up, down, exchange }
        };
        RoomSummary {
            storeys: record
                .storeys
                .iter()
                .zip(field.lines[1][..1].iter().chain(floors))
                .map(storey)
                .collect(),
            floors: record.floors.iter().zip(floors).map(floor).collect(),
            cells: room.cfd.cells(),
            solutions: record.solutions,
            iterations: record.iterations,
            opening_mismatch: record.mismatch,
            interpolation: record.interpolation().filter(|_| record.interpolated_steps > 0),
            field,
        }
    }

    /// The solved species that have a mass, with their names.
    fn substances(&self, tracker: Option<&Tracker>) -> impl Iterator<Item = (usize, String)> {
        let all = self.network.species.iter().enumerate().take(tracker.map_or(0, |_| usize::MAX));
        all.filter(|(_, species)| species.role != Role::AgeOfAir)
            .map(|(index, species)| (index, species.name.clone()))
    }

    fn field(&self, room: &Room, tracker: Option<&Tracker>) -> Field {
        let mut field = room.cfd.field(self.network.zones[room.place.zone].level, !room.work.has_failed());
        for (tracker, (species, name)) in tracker.into_iter().cycle().zip(self.substances(tracker)) {
            let entering: Vec<f64> = room
                .model
                .openings
                .iter()
                .map(|&(link, end)| tracker.delivered(species, link, end))
                .collect();
            field
                .species
                .push((name, room.cfd.species(&entering, tracker.concentration(species, room.place.zone))));
        }
        field
    }
}

impl Room<'_> {
    fn storey_temperature(&self, storey: usize) -> f64 {
        self.temperature + self.place.regions.storey_mean(storey, |region| self.response.regions[region])
    }

    fn add_step(&mut self, air: &AirStep, tracker: Option<&Tracker>) {
        let mut record = std::mem::take(&mut self.record);
        for (storey, values) in record.storeys.iter_mut().enumerate() {
            values[0].add(self.storey_temperature(storey));
            for (tracker, (species, values)) in
                tracker.into_iter().cycle().zip(values[1..].iter_mut().enumerate())
            {
                let fraction = |region| tracker.concentration(species, self.place.cells.start + region);
                values.add(self.place.regions.storey_mean(storey, fraction));
            }
        }
        for (floor, [up, down]) in record.floors.iter_mut().zip(self.floor_flows()) {
            let flows = [up, down, up.midpoint(down) / self.density];
            floor.iter_mut().zip(flows).for_each(|(gathering, flow)| gathering.add(flow));
        }
        record.steady = air.inverse_step == 0.0;
        let seconds = if record.steady { 1.0 } else { 1.0 / air.inverse_step };
        let ends = [self.model.openings.len(), self.model.openings.len() + self.model.surfaces.len()];
        for (index, gain) in self.cfd.gains(&self.forcing, &self.response).enumerate() {
            record.heat[ends.partition_point(|&end| end <= index)] += seconds * gain.at(self.temperature);
        }
        if !record.steady {
            record.shortest_step.get_or_insert(air.sample.seconds);
        }
        record.interpolated_steps += usize::from(self.work.is_interpolated());
        record.failed_steps += usize::from(self.work.has_failed());
        self.record = record;
    }
}
