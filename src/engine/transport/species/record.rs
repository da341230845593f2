//! The statistics of a group's concentrations in the rooms.

use std::array::from_fn;

use super::group::{Group, at_width};
use crate::base::air::{GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS, saturation_pressure};
use crate::base::numerics::relaxation::Course;
use crate::base::statistic::Statistic;
use crate::base::text::time::hours;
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
    fn add<const N: usize>(&mut self, room: usize, [start, mean, end]: [[f64; N]; 3], weight: f64) {
        let (lesser, greater) =
            (|a: f64, b: f64| if b < a { b } else { a }, |a: f64, b: f64| if b > a { b } else { a });
        let rooms = self.0.as_chunks_mut::<N>().0.as_chunks_mut::<4>().0;
        let [sum, min, max, _] = rooms[room];
        rooms[room] = [
            from_fn(|lane| sum[lane] + weight * mean[lane]),
            from_fn(|lane| lesser(min[lane], lesser(start[lane], end[lane]))),
            from_fn(|lane| greater(max[lane], greater(start[lane], end[lane]))),
            end,
        ];
    }

    fn statistic(&self, room: usize, lane: usize, width: usize, steps: f64) -> Statistic {
        let [sum, min, max, last] = from_fn(|part| self.0[(4 * room + part) * width + lane]);
        Statistic { mean: (sum / steps).max(min).min(max), min, max, last }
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
    /// The sum of their weights.
    steps: f64,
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
            steps: 0.0,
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

    /// Adds the group's latest trial. `rows` are by cell.
    pub fn add(&mut self, group: &Group, rows: &[usize], air: &AirStep) {
        self.steps += air.sample.weight();
        at_width!(self.width, self.add_lanes(group, &rows[..self.rooms], air));
    }

    fn add_lanes<const N: usize>(&mut self, group: &Group, rows: &[usize], air: &AirStep) {
        let [starts, means, ends] =
            [group.starts(), group.means(), &group.state.trial].map(|values| values.as_chunks::<N>().0);
        let rooms =
            || rows.iter().map(|&row| [starts[row], means[row], ends[row]]).zip(air.cells).enumerate();
        let weight = air.sample.weight();
        rooms().for_each(|(room, (values, _))| self.fractions.add(room, values, weight));
        if let Some(converted) = &mut self.converted {
            let units: [_; N] = from_fn(|lane| self.units.get(lane).copied().unwrap_or_default());
            for (room, ([start, mean, end], cell)) in rooms() {
                let convert =
                    |values: [f64; N]| from_fn(|lane| values[lane] * units[lane].scale(cell.density));
                // The density is that of the end, so the start is left to the step before, unless a burst raised it.
                let has_jumped = self.steps == weight || group.within.has_burst;
                let start = convert(if has_jumped { start } else { end });
                converted.add::<N>(room, [start, convert(mean), convert(end)], weight);
            }
        }
        for Exceedance { lane, threshold, seconds } in &mut self.exceedances {
            // A value that is at the threshold must not pass it by rounding.
            let (unit, threshold) = (self.units[*lane], *threshold * (1.0 + 1e-9));
            for ((_, ([start, mean, end], cell)), seconds) in rooms().zip(seconds) {
                let course = Course { start: start[*lane], mean: mean[*lane], end: end[*lane] };
                *seconds += air.sample.seconds
                    * course.map(|value| value * unit.scale(cell.density)).share_above(threshold);
            }
        }
        if let Some((lane, humidity)) = &mut self.humidity {
            for (room, ([_, mean, end], cell)) in rooms() {
                let for_each_unit = relative_humidity(1.0, cell);
                let [mean, end] = [mean, end].map(|values| [values[*lane] * for_each_unit]);
                humidity.add(room, [end, mean, end], weight);
            }
        }
    }

    /// The highest mass fraction that any room has had.
    pub fn peak(&self, lane: usize) -> f64 {
        (0..self.rooms).map(|room| self.fractions.0[(4 * room + 2) * self.width + lane]).fold(0.0, f64::max)
    }

    /// Adds one lane's results to a room's summary.
    pub fn summarise(&self, species: &Species, room: usize, lane: usize, zone: &mut ZoneSummary) {
        if self.steps == 0.0 {
            return;
        }
        let fraction = self.fractions.statistic(room, lane, self.width, self.steps);
        let [mean, min, max, last] = match &self.converted {
            Some(converted) => parts(converted.statistic(room, lane, self.width, self.steps)),
            None => parts(fraction).map(|value| value * species.unit.by_mass),
        };
        let exceedances = self.exceedances.iter().filter(|each| each.lane == lane);
        let hours_above =
            Named::new(exceedances.map(|each| (each.threshold.to_string(), hours(each.seconds[room]))));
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
