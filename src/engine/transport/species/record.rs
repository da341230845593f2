//! The statistics of a group's concentrations in the rooms.

use std::array::from_fn;

use super::group::{Group, at_width};
use crate::base::air::{GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS, saturation_pressure};
use crate::base::statistic::Statistic;
use crate::engine::results::species::Concentration;
use crate::engine::results::summary::{Named, ZoneSummary};
use crate::engine::transport::{AirStep, CellAir};
use crate::model::network::{AIR_MOLAR_MASS, Network, Role, Species, Unit};

/// For each room in turn, the lanes' sums, least, greatest and last values.
#[derive(Clone)]
struct Running(Vec<f64>);

impl Running {
    fn new(rooms: usize, width: usize) -> Self {
        let room = [0.0, f64::INFINITY, f64::NEG_INFINITY, 0.0].map(|start| vec![start; width]);
        Self(room.concat().repeat(rooms))
    }

    #[inline(always)]
    fn add<const N: usize>(&mut self, room: usize, values: [f64; N]) {
        let rooms = self.0.as_chunks_mut::<N>().0.as_chunks_mut::<4>().0;
        let [sum, min, max, _] = rooms[room];
        rooms[room] = [
            from_fn(|lane| sum[lane] + values[lane]),
            from_fn(|lane| if values[lane] < min[lane] { values[lane] } else { min[lane] }),
            from_fn(|lane| if values[lane] > max[lane] { values[lane] } else { max[lane] }),
            values,
        ];
    }

    fn statistic(&self, room: usize, lane: usize, width: usize, steps: usize) -> Statistic {
        let [sum, min, max, last] = from_fn(|part| self.0[(4 * room + part) * width + lane]);
        Statistic { mean: (sum / steps as f64).max(min).min(max), min, max, last }
    }
}

/// One threshold of one lane.
#[derive(Clone)]
struct Exceedance {
    lane: usize,
    threshold: f64,
    /// By room.
    seconds: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Record {
    /// By lane.
    units: Vec<Unit>,
    rooms: usize,
    width: usize,
    steps: usize,
    fractions: Running,
    /// In the species' units, if any of those depends on the density.
    converted: Option<Running>,
    exceedances: Vec<Exceedance>,
    /// Water vapour's lane, and the relative humidity.
    humidity: Option<(usize, Running)>,
}

impl Record {
    pub fn new(network: &Network, group: &Group) -> Self {
        let (rooms, width) = (network.room_count, group.width);
        let species: Vec<&Species> = group.members.iter().map(|&index| &network.species[index]).collect();
        let exceedances = species.iter().enumerate().flat_map(|(lane, species)| {
            species.thresholds.iter().map(move |&threshold| Exceedance {
                lane,
                threshold,
                seconds: vec![0.0; rooms],
            })
        });
        let water = species.iter().position(|species| species.role == Role::WaterVapour);
        Self {
            rooms,
            width,
            steps: 0,
            fractions: Running::new(rooms, width),
            converted: species
                .iter()
                .any(|each| each.unit.by_volume > 0.0)
                .then(|| Running::new(rooms, width)),
            exceedances: exceedances.collect(),
            humidity: water.map(|lane| (lane, Running::new(rooms, 1))),
            units: species.iter().map(|each| each.unit).collect(),
        }
    }

    /// `values` are by row, and `rows` by cell.
    pub fn add(&mut self, values: &[f64], rows: &[usize], air: &AirStep) {
        self.steps += 1;
        at_width!(self.width, self.add_lanes(values, &rows[..self.rooms], air));
    }

    fn add_lanes<const N: usize>(&mut self, values: &[f64], rows: &[usize], air: &AirStep) {
        let values = values.as_chunks::<N>().0;
        let rooms = || rows.iter().map(|&row| &values[row]).zip(air.cells).enumerate();
        rooms().for_each(|(room, (values, _))| self.fractions.add(room, *values));
        if let Some(converted) = &mut self.converted {
            let units: [_; N] = from_fn(|lane| self.units.get(lane).copied().unwrap_or_default());
            for (room, (values, cell)) in rooms() {
                converted.add::<N>(room, from_fn(|lane| values[lane] * units[lane].scale(cell.density)));
            }
        }
        for Exceedance { lane, threshold, seconds } in &mut self.exceedances {
            // A value that is at the threshold must not pass it by rounding.
            let (unit, threshold) = (self.units[*lane], *threshold * (1.0 + 1e-9));
            for ((_, (values, cell)), seconds) in rooms().zip(seconds) {
                let above = values[*lane] * unit.scale(cell.density) > threshold;
                *seconds += if above { air.sample.seconds } else { 0.0 };
            }
        }
        if let Some((lane, humidity)) = &mut self.humidity {
            rooms().for_each(|(room, (values, cell))| {
                humidity.add(room, [relative_humidity(values[*lane], cell)])
            });
        }
    }

    /// Adds one lane's results to a room's summary.
    pub fn summarise(&self, species: &Species, room: usize, lane: usize, zone: &mut ZoneSummary) {
        if self.steps == 0 {
            return;
        }
        let fraction = self.fractions.statistic(room, lane, self.width, self.steps);
        let [mean, min, max, last] = match &self.converted {
            Some(converted) => parts(converted.statistic(room, lane, self.width, self.steps)),
            None => parts(fraction).map(|value| value * species.unit.by_mass),
        };
        let exceedances = self.exceedances.iter().filter(|each| each.lane == lane);
        let hours_above = Named::new(
            exceedances.map(|each| (each.threshold.to_string(), each.seconds[room] / super::HOUR)),
        );
        match species.role {
            Role::AgeOfAir => zone.age_of_air = Some(fraction),
            _ => zone.species.insert(&species.name, fraction),
        }
        if species.role != Role::AgeOfAir || !hours_above.is_empty() {
            let unit = species.unit.name.to_owned();
            zone.concentrations
                .insert(&species.name, Concentration { unit, mean, min, max, last, hours_above });
        }
        if let Some((_, humidity)) = self.humidity.as_ref().filter(|(water, _)| *water == lane) {
            zone.relative_humidity = Some(humidity.statistic(room, 0, 1, self.steps));
        }
    }
}

fn parts(Statistic { mean, min, max, last }: Statistic) -> [f64; 4] {
    [mean, min, max, last]
}

/// Over water, %.
fn relative_humidity(mass_fraction: f64, air: &CellAir) -> f64 {
    let gas_constant = GAS_CONSTANT * AIR_MOLAR_MASS / WATER_MOLAR_MASS;
    let vapour_pressure = mass_fraction * air.density * gas_constant * (air.temperature + ZERO_CELSIUS);
    100.0 * vapour_pressure / saturation_pressure(air.temperature)
}
