//! The lumped heat balance of the cells whose temperature is solved:
//!
//! ```text
//! (C + ρ V c_p) dT/dt = gains + heating − cooling + Σ UA (T_other − T) + c_p Σ m_in (T_upwind − T)
//! ```
//!
//! The right side takes each cell's mean over the step, which is the unknown. In a fixed step that is the value at its
//! end, which is implicit Euler. [`exponential`] has the scheme of the inner steps.

mod account;
mod exponential;
mod thermostat;

use self::account::Account;
use self::exponential::Fit;
use self::thermostat::Mode;
use super::{AirStep, Mesh, Stream};
use crate::base::air::SPECIFIC_HEAT;
use crate::base::numerics::relaxation::Course;
use crate::base::numerics::transfer::{Edge, Transfer};
use crate::model::network::{Network, ZoneHeat};

/// Holds a cell that nothing else touches at its temperature in a steady solution, W/K.
const ANCHOR: f64 = 1e-9;
/// The temperatures (°C) between which air is as this program models it.
const RANGE: (f64, f64) = (-150.0, 1500.0);

/// A cell whose temperature is solved.
#[derive(Clone)]
struct Cell {
    index: usize,
    /// At the step's start, °C.
    previous: f64,
    /// From here on, of the latest trial. It starts at `previous`, unless a thermostat without a limit moves it at once.
    course: Course,
    fit: Fit,
    mode: Mode,
    /// W
    terms: Terms,
}

/// What warms a cell.
#[derive(Clone, Copy, Default)]
struct Terms {
    gains: f64,
    conduction: f64,
    air: f64,
    stored: f64,
    /// Heating less cooling.
    hvac: f64,
    /// What a thermostat without a limit adds at the step's start, spread over the step. It is in no other term.
    at_once: f64,
}

struct Wall {
    ends: [usize; 2],
    edge: Edge,
    conductance: f64,
}

/// Heat that passes between two cells: what each end takes from the other for each kelvin, W/K.
struct Contact {
    ends: [Option<usize>; 2],
    edge: Option<Edge>,
    rates: [f64; 2],
    by_air: bool,
}

pub(crate) struct HeatBalance<'a> {
    network: &'a Network,
    mesh: &'a Mesh,
    /// What each of the state's cells is made of.
    heats: Vec<&'a ZoneHeat>,
    /// For each cell of the mesh, its place among those.
    places: Vec<Option<u32>>,
    walls: Vec<Wall>,
    accuracy: f64,
    pub state: HeatState,
    /// Scratch: the equations, and their unknowns by row.
    matrix: Transfer<'a>,
    unknowns: Vec<[f64; 1]>,
}

#[derive(Clone)]
pub(crate) struct HeatState {
    cells: Vec<Cell>,
    /// The means over the latest trial, by cell of the mesh, °C.
    temperatures: Vec<f64>,
    account: Account,
}

impl Cell {
    /// The heat that it stores for each kelvin over the step, W/K.
    fn storage(&self, heat: &ZoneHeat, mesh: &Mesh, air: &AirStep) -> f64 {
        let capacity =
            heat.capacity + SPECIFIC_HEAT * air.cells[self.index].density * mesh.volumes[self.index];
        if air.inverse_step > 0.0 { capacity * air.inverse_step } else { ANCHOR }
    }
}

/// W
fn gains(heat: &ZoneHeat, air: &AirStep) -> f64 {
    heat.gains[0].value(air.signals) * heat.gains[1].value(air.signals)
}

fn contacts<'a>(mesh: &'a Mesh, walls: &'a [Wall], air: &'a AirStep) -> impl Iterator<Item = Contact> {
    // What a shaft's own paths and a CFD room bring to a zone comes as streams.
    let links = mesh.shafts.first().map_or(mesh.paths.len(), |shaft| shaft.faces.start);
    let paths = mesh.paths[..links].iter().zip(air.flows).filter(|(path, _)| !mesh.meets_room(path));
    let by_air = paths.map(|(path, [forward, reverse])| Contact {
        ends: [path.from.map(|cell| cell as usize), path.to.map(|cell| cell as usize)],
        edge: path.edge,
        rates: [SPECIFIC_HEAT * reverse, SPECIFIC_HEAT * forward],
        by_air: true,
    });
    by_air.chain(walls.iter().map(|wall| Contact {
        ends: wall.ends.map(Some),
        edge: Some(wall.edge),
        rates: [wall.conductance; 2],
        by_air: false,
    }))
}

impl<'a> HeatBalance<'a> {
    pub fn new(network: &'a Network, mesh: &'a Mesh, accuracy: f64) -> Self {
        let solved =
            network.zones.iter().enumerate().filter_map(|(index, zone)| Some((index, zone.heat.as_deref()?)));
        let cell = |index| Cell {
            index,
            previous: 0.0,
            course: Course::default(),
            fit: Fit::EULER,
            mode: Mode::Off,
            terms: Terms::default(),
        };
        let (cells, heats): (Vec<Cell>, _) = solved.map(|(index, heat)| (cell(index), heat)).unzip();
        let mut places = vec![None; mesh.volumes.len()];
        cells.iter().enumerate().for_each(|(place, cell)| places[cell.index] = Some(place as u32));
        let wall = |(a, b, conductance)| Wall { ends: [a, b], edge: mesh.edge(a, b), conductance };
        let (account, temperatures) = (Account::new(cells.len()), vec![0.0; mesh.volumes.len()]);
        Self {
            network,
            mesh,
            heats,
            places,
            accuracy,
            walls: network.walls().map(wall).collect(),
            state: HeatState { cells, temperatures, account },
            matrix: Transfer::new(&mesh.pattern),
            unknowns: vec![[0.0]; mesh.volumes.len()],
        }
    }

    /// Sets out from the temperatures that the air has.
    pub fn start_from(&mut self, air: &AirStep) {
        for cell in &mut self.state.cells {
            cell.previous = air.cells[cell.index].temperature;
            cell.course = Course::level(cell.previous);
        }
    }

    /// The solved cells, with their temperatures through the latest trial.
    pub fn solved(&self) -> impl Iterator<Item = (usize, Course)> {
        self.state.cells.iter().map(|cell| (cell.index, cell.course))
    }

    /// A trial from the accepted state. The error is a cell whose thermostat finds no mode that agrees with the result.
    pub fn solve(&mut self, air: &AirStep, streams: &[Stream]) -> Result<(), usize> {
        for (cell, place) in self.places.iter().enumerate() {
            if place.is_none() {
                self.state.temperatures[cell] = air.cells[cell].temperature;
            }
        }
        self.fit(air, streams);
        if air.is_exponential() && air.is_forecast() {
            return self.foresee(air, streams);
        }
        self.find_modes(air, streams)
    }

    fn find_modes(&mut self, air: &AirStep, streams: &[Stream]) -> Result<(), usize> {
        /// A thermostat changes its mode by one at a time, and rarely more than twice. Changing all at once can cycle,
        /// so after this many rounds only the first changes: the least-index rule of pivoting methods.
        const ROUNDS_TOGETHER: usize = 50;
        let mut first_changed = None;
        for round in 0..ROUNDS_TOGETHER + 8 * self.heats.len() {
            self.solve_in_modes(air, streams);
            self.measure(air, streams);
            first_changed = None;
            for (cell, heat) in self.state.cells.iter_mut().zip(&self.heats) {
                let next = cell.mode.next(heat, air.signals, cell.course.end, cell.terms.hvac);
                if next != cell.mode && (round < ROUNDS_TOGETHER || first_changed.is_none()) {
                    (cell.mode, first_changed) = (next, first_changed.or(Some(cell.index)));
                }
            }
            if first_changed.is_none() {
                break;
            }
        }
        first_changed.map_or(Ok(()), Err)
    }

    fn solve_in_modes(&mut self, air: &AirStep, streams: &[Stream]) {
        let Self {
            mesh, heats, matrix, unknowns, places, state: HeatState { cells, temperatures, .. }, ..
        } = self;
        let outdoors = air.sample.outdoor.temperature;
        matrix.clear();
        // A cell of known temperature has the equation 1 x = 0, and is read from `temperatures`.
        matrix.losses.fill(1.0);
        unknowns.fill([0.0]);
        for (cell, heat) in cells.iter_mut().zip(&*heats) {
            if let Some(set_point) = cell.mode.set_point(heat, air.signals) {
                cell.course = cell.fit.ending_at(cell.course.start, set_point);
                temperatures[cell.index] = cell.course.mean;
                continue;
            }
            let (row, storage) = (mesh.row(cell.index), cell.storage(heat, mesh, air) / cell.fit.end_weight);
            matrix.losses[row] = storage + heat.conductance;
            let sources = gains(heat, air) + cell.mode.power(heat);
            unknowns[row] =
                [storage * (cell.course.start + cell.fit.offset) + heat.conductance * outdoors + sources];
        }
        let is_free =
            |cell: &usize| places[*cell].is_some_and(|place| !cells[place as usize].mode.is_at_set_point());
        for Contact { ends, edge, rates, .. } in contacts(mesh, &self.walls, air) {
            match ([ends[0].filter(is_free), ends[1].filter(is_free)], edge) {
                ([Some(_), Some(_)], Some(edge)) => matrix.pass(edge, rates[0], rates[1]),
                (free, _) => {
                    for (side, cell) in (0..2).filter_map(|side| Some((side, free[side]?))) {
                        let other = ends[1 - side].map_or(outdoors, |other| temperatures[other]);
                        matrix.losses[mesh.row(cell)] += rates[side];
                        unknowns[mesh.row(cell)][0] += rates[side] * other;
                    }
                }
            }
        }
        for stream in streams.iter().filter(|stream| is_free(&stream.cell)) {
            matrix.losses[mesh.row(stream.cell)] += SPECIFIC_HEAT * stream.mass_flow;
            unknowns[mesh.row(stream.cell)][0] += SPECIFIC_HEAT * stream.mass_flow * stream.temperature;
        }
        matrix.factorise();
        matrix.solve_transposed(unknowns);
        for cell in cells.iter_mut().filter(|cell| !cell.mode.is_at_set_point()) {
            let course = cell.fit.with_mean(cell.course.start, unknowns[mesh.row(cell.index)][0]);
            cell.course = course.map(|celsius| celsius.clamp(RANGE.0, RANGE.1));
            temperatures[cell.index] = cell.course.mean;
        }
    }

    /// Works out each term afresh from the temperatures.
    fn measure(&mut self, air: &AirStep, streams: &[Stream]) {
        let outdoors = air.sample.outdoor.temperature;
        for (cell, heat) in self.state.cells.iter_mut().zip(&self.heats) {
            let temperature = self.state.temperatures[cell.index];
            cell.terms = Terms {
                gains: gains(heat, air),
                conduction: heat.conductance * (outdoors - temperature),
                air: 0.0,
                stored: cell.storage(heat, self.mesh, air) * (cell.course.end - cell.course.start),
                hvac: cell.mode.power(heat),
                at_once: 0.0,
            };
        }
        for Contact { ends, rates, by_air, .. } in contacts(self.mesh, &self.walls, air) {
            let temperature = |end: Option<usize>| end.map_or(outdoors, |cell| self.state.temperatures[cell]);
            let temperatures = [temperature(ends[0]), temperature(ends[1])];
            for (side, place) in (0..2).filter_map(|side| Some((side, self.places[ends[side]?]?))) {
                let terms = &mut self.state.cells[place as usize].terms;
                let term = if by_air { &mut terms.air } else { &mut terms.conduction };
                *term += rates[side] * (temperatures[1 - side] - temperatures[side]);
            }
        }
        for (stream, place) in streams.iter().filter_map(|stream| Some((stream, self.places[stream.cell]?))) {
            let warming = stream.temperature - self.state.temperatures[stream.cell];
            let terms = &mut self.state.cells[place as usize].terms;
            *(if stream.by_air { &mut terms.air } else { &mut terms.conduction }) +=
                SPECIFIC_HEAT * stream.mass_flow * warming;
        }
        for Cell { terms, .. } in self.state.cells.iter_mut().filter(|cell| cell.mode.is_at_set_point()) {
            terms.hvac = terms.stored - terms.gains - terms.conduction - terms.air;
        }
    }

    /// Makes the latest trial the state from which the next step sets out.
    pub fn end_step(&mut self, air: &AirStep) {
        for (cell, heat) in self.state.cells.iter_mut().zip(&self.heats) {
            cell.terms.at_once = cell.storage(heat, self.mesh, air) * (cell.course.start - cell.previous);
        }
        self.state.account.add_step(air, &self.state.cells, &self.heats);
        for cell in &mut self.state.cells {
            cell.previous = cell.course.end;
            if cell.previous <= RANGE.0 || cell.previous >= RANGE.1 {
                self.state.account.out_of_range = Some(cell.index);
            }
        }
    }
}
