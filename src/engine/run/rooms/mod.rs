//! Couples the CFD rooms to the network.
//!
//! To the solver a room is one zone with the room's mean temperature, and a port at each link. The room's
//! [`Response`] says how the air at each port departs from the mean, and the mean follows from the room's heat
//! balance. `solving.rs` finds the response, by CFD or from earlier solutions.

mod cells;
mod library;
mod record;
mod solving;

use self::library::{Library, Situation};
use self::record::Record;
pub(super) use self::solving::Verdict;
use self::solving::Work;
use super::carrier::Part;
use crate::base::air::{GAS_CONSTANT, SPECIFIC_HEAT, ZERO_CELSIUS};
use crate::base::numerics::lanes::Lanes;
use crate::engine::solver::Conditions;
use crate::engine::transport::{AirStep, Mesh, RoomCells, Stream};
use crate::model::network::{CfdZone, Network, SurfaceValue};
use crate::physics::cfd::coupled::{CoupledRoom, Forcing, Passage, Response};

/// Holds a room that nothing touches at its starting temperature, W/K.
const ANCHOR: f64 = 1e-9;
/// Between these, °C, air is as this program models it.
const RANGE: (f64, f64) = (-150.0, 1500.0);

struct Room<'a> {
    place: &'a RoomCells,
    model: &'a CfdZone,
    cfd: CoupledRoom<'a>,
    /// Of the latest trial.
    forcing: Forcing,
    response: Response,
    /// The mean, °C, of the latest trial and at the run's start.
    temperature: f64,
    start: f64,
    /// kg/m³
    density: f64,
    library: Library,
    work: Work,
    record: Record,
}

pub(super) struct Rooms<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    list: Vec<Room<'a>>,
    /// The steps that the run has, and those that are done.
    steps: usize,
    done: usize,
    threads: usize,
}

impl<'a> Rooms<'a> {
    pub fn new(network: &'a Network, mesh: &'a Mesh, steps: usize, threads: usize) -> Self {
        Self { network, mesh, list: Vec::new(), steps, done: 0, threads }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Fills each room with the air that its zone has, the first time.
    pub fn start(&mut self, air: &AirStep) {
        if !self.is_empty() {
            return;
        }
        let room = |((zone, model), place): ((usize, &'a CfdZone), &'a RoomCells)| {
            let (section, own) = (&model.section, air.cells[zone]);
            let passages = vec![Passage::default(); section.openings.len()];
            Room {
                place,
                model,
                cfd: CoupledRoom::new(section, &place.regions, own.temperature, self.threads),
                forcing: Forcing { passages, ..Forcing::default() },
                response: Response::mixed(section, &place.regions),
                temperature: own.temperature,
                start: own.temperature,
                density: own.density,
                library: Library::default(),
                work: Work::default(),
                record: Record::new(section, self.network.species.len()),
            }
        };
        self.list = self.network.cfd_rooms().zip(&self.mesh.rooms).map(room).collect();
    }

    /// A trial on the flows of `air`. It adds the air and the heat that the rooms give to their neighbours.
    pub fn solve(&mut self, air: &AirStep, streams: &mut Vec<Stream>) {
        for index in 0..self.list.len() {
            for (opening, &(link, end)) in self.list[index].model.openings.iter().enumerate() {
                let temperature = self.arriving(air, link, end);
                let passage = &mut self.list[index].forcing.passages[opening];
                (passage.inflow, passage.outflow) = (air.flows[link][1 - end], air.flows[link][end]);
                passage.temperature = temperature;
            }
            let room = &mut self.list[index];
            room.load(air);
            room.balance_heat();
            room.give(self.network, streams);
        }
    }

    /// The temperature of the air that a link brings to its `end`, °C.
    fn arriving(&self, air: &AirStep, link: usize, end: usize) -> f64 {
        let from_room = self.list.iter().find_map(|room| {
            let opening = room.model.openings.iter().position(|&each| each == (link, 1 - end))?;
            Some(room.temperature + room.response.openings[opening].leaving)
        });
        let beyond = self.mesh.paths[link].end(1 - end);
        from_room.or(beyond.map(|cell| air.cells[cell].temperature)).unwrap_or(air.sample.outdoor.temperature)
    }

    /// Gives each room's mean temperature, in the order in which [`Rooms::prescribe`] takes it back.
    pub fn gather(&self, mut put: impl FnMut(usize, f64, Part)) {
        self.temperatures().for_each(|(zone, celsius)| put(zone, celsius, Part::Zone));
    }

    /// The rooms' ports follow those of the shafts.
    pub fn prescribe<L: Lanes>(&self, mut take: impl FnMut() -> f64, conditions: &mut Conditions<L>) {
        for room in &self.list {
            let mean = take().max(RANGE.0);
            conditions.temperatures[room.place.zone] = L::splat(mean);
            conditions.vents.extend(room.response.openings.iter().map(|opening| {
                let kelvin = (mean + opening.facing).max(RANGE.0) + ZERO_CELSIUS;
                [kelvin, -opening.pressure / (room.density * self.network.gravity)].map(L::splat)
            }));
        }
    }

    /// Each room's zone, with its mean temperature, °C.
    pub fn temperatures(&self) -> impl Iterator<Item = (usize, f64)> {
        self.list.iter().map(|room| (room.place.zone, room.temperature))
    }

    /// `conductance` gives that of a link and all that lies beyond it, as one of its ends meets it.
    pub fn set_conductances(&mut self, conductance: impl Fn(usize, usize) -> f64) {
        for room in &mut self.list {
            for (passage, &(link, end)) in room.forcing.passages.iter_mut().zip(&room.model.openings) {
                passage.conductance = conductance(link, end);
            }
        }
    }
}

impl Room<'_> {
    fn load(&mut self, air: &AirStep) {
        let (loads, own) = (&mut self.forcing.loads, air.cells[self.place.zone]);
        self.density = own.density;
        loads.pressure = own.density * GAS_CONSTANT * (own.temperature + ZERO_CELSIUS);
        loads.heaters.clear();
        let power = |[power, factor]: &[crate::base::varying::Varying; 2]| {
            power.value(air.signals) * factor.value(air.signals)
        };
        loads.heaters.extend(self.model.heaters.iter().map(power));
        loads.surfaces.clear();
        loads.surfaces.extend(self.model.surfaces.iter().map(|value| match *value {
            SurfaceValue::Given(value) => value.value(air.signals),
            SurfaceValue::Outdoors => air.sample.outdoor.temperature,
            SurfaceValue::Zone(zone) => air.cells[zone].temperature,
        }));
    }

    fn balance_heat(&mut self) {
        let gains = self.cfd.gains(&self.forcing, &self.response);
        let (surplus, conductance) =
            gains.fold((0.0, ANCHOR), |sum, gain| (sum.0 + gain.at(self.start), sum.1 + gain.conductance));
        self.temperature = (self.start + surplus / conductance).clamp(RANGE.0, RANGE.1);
    }

    fn give(&self, network: &Network, streams: &mut Vec<Stream>) {
        let openings = self.model.openings.iter().zip(&self.forcing.passages).zip(&self.response.openings);
        for ((&(link, end), passage), response) in openings {
            let edge = &network.graph.raw_edges()[link];
            let cell = [edge.target(), edge.source()][end].index();
            if cell < network.zones.len() {
                let temperature = self.temperature + response.leaving;
                streams.push(Stream { cell, mass_flow: passage.outflow, temperature, by_air: true });
            }
        }
        let gains = self.cfd.gains(&self.forcing, &self.response).skip(self.model.openings.len());
        for ((value, gain), excess) in self.model.surfaces.iter().zip(gains).zip(&self.response.surfaces) {
            if let SurfaceValue::Zone(cell) = *value {
                let (mass_flow, temperature) = (gain.conductance / SPECIFIC_HEAT, self.temperature + excess);
                streams.push(Stream { cell, mass_flow, temperature, by_air: false });
            }
        }
    }

    fn situation(&self) -> Situation {
        Situation::new(&self.cfd, &self.forcing, &self.response, self.temperature)
    }
}
