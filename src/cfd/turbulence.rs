//! The standard k-ε model (Launder and Spalding 1974), with buoyancy.
//!
//! Buoyant production follows the generalised gradient hypothesis (Daly and Harlow 1970; Ince and Launder 1989),
//! and counts in the equation of ε by C₃ = tanh |v / u| (Henkes, van der Vlugt and Hoogendoorn 1991).

use super::problem::{Boundary, Convection};
use super::room::Room;
use super::transport::Transport;
use super::vent::Vent;
use super::wall::KARMAN;
use crate::numerics::stencil::Shape;

pub(super) const C_MU: f64 = 0.09;
const C_1: f64 = 1.44;
const C_2: f64 = 1.92;
const ENERGY_PRANDTL: f64 = 1.0;
const DISSIPATION_PRANDTL: f64 = 1.3;
pub(super) const TURBULENT_PRANDTL: f64 = 0.9;
/// Sources keep up this k and ε in still air (Spalart and Rumsey 2007), which would otherwise have no steady state.
/// They stand for eddies of 3 mm/s.
const BACKGROUND_ENERGY: f64 = 1e-5;
const BACKGROUND_DISSIPATION: f64 = 1e-7;
const ENERGY_UPKEEP: f64 = BACKGROUND_DISSIPATION;
const DISSIPATION_UPKEEP: f64 = C_2 * BACKGROUND_DISSIPATION * BACKGROUND_DISSIPATION / BACKGROUND_ENERGY;
/// Below this speed the flow has no direction for C₃, m/s.
const CREEP: f64 = 1e-3;
/// k and ε stay above this on the way.
const FLOOR: f64 = 1e-12;
const RELAXATION: f64 = 0.9;
/// Beside a jet, ε diffuses in as fast as the eddy viscosity allows, and then destroys it. A lag damps that cycle.
const VISCOSITY_RELAXATION: f64 = 0.3;

pub(super) fn eddy_viscosity(density: f64, energy: f64, dissipation: f64) -> f64 {
    C_MU * density * energy * energy / dissipation
}

/// What the walls of one cell do to its turbulence.
#[derive(Clone, Copy, Default)]
struct NearWall {
    walls: f64,
    /// W/m³
    production: f64,
    /// The rate at which k is lost, 1/s.
    decay: f64,
    /// One over the distance, summed over the walls.
    closeness: f64,
}

impl NearWall {
    fn dissipation(self, energy: f64) -> f64 {
        (C_MU.sqrt() * energy).sqrt().powi(3) * self.closeness / (KARMAN * self.walls)
    }
}

pub(super) struct Turbulence {
    /// At the low corner of each cell, 1/s.
    shear: Vec<f64>,
    /// By shear and by buoyancy, W/m³.
    production: Vec<[f64; 2]>,
    near_wall: Vec<NearWall>,
    inertia: Vec<f64>,
}

impl Turbulence {
    pub fn new(shape: Shape) -> Self {
        let shear = shape.zeros();
        Self {
            production: vec![[0.0; 2]; shear.len()],
            near_wall: vec![NearWall::default(); shear.len()],
            inertia: shape.zeros(),
            shear,
        }
    }

    /// Moves k and ε by one false time step, and returns the imbalances that it found.
    /// Both are convected by the hybrid scheme, which keeps them positive.
    pub fn advance(&mut self, room: &mut Room, transport: &mut Transport, inertia: &[f64]) -> [f64; 2] {
        self.survey_walls(room);
        self.produce(room);
        self.set_inertia(room, inertia);
        self.assemble_dissipation(room, transport);
        let upkeep = DISSIPATION_UPKEEP * room.air_volume;
        let dissipation =
            relax(transport, &room.problem.grid.cells, &mut room.fields.dissipation, &self.inertia, upkeep);
        self.assemble_energy(room, transport);
        let upkeep = ENERGY_UPKEEP * room.air_volume;
        let energy =
            relax(transport, &room.problem.grid.cells, &mut room.fields.energy, &self.inertia, upkeep);
        // Beside a wall ε follows k at once, or the eddy viscosity would swing.
        for &cell in room.problem.grid.cells.iter().filter(|&&cell| self.near_wall[cell].walls > 0.0) {
            room.fields.dissipation[cell] = self.near_wall[cell].dissipation(room.fields.energy[cell]);
        }
        let fields = &mut room.fields;
        for &cell in &room.problem.grid.cells {
            let target = eddy_viscosity(room.density[cell], fields.energy[cell], fields.dissipation[cell]);
            fields.eddy_viscosity[cell] += VISCOSITY_RELAXATION * (target - fields.eddy_viscosity[cell]);
        }
        [energy, dissipation]
    }

    /// The sources of k and ε feed each other, so no step may be much longer than k takes to be made or lost.
    fn set_inertia(&mut self, room: &Room, buoyant: &[f64]) {
        let (grid, fields) = (&room.problem.grid, &room.fields);
        for &cell in &grid.cells {
            let turnover = self.production[cell][0] + room.density[cell] * fields.dissipation[cell];
            self.inertia[cell] = buoyant[cell] + grid.volume[cell] * turnover / fields.energy[cell];
        }
    }

    fn survey_walls(&mut self, room: &Room) {
        self.near_wall.fill(NearWall::default());
        for (edge, layer) in room.problem.edges.iter().zip(&room.layers) {
            let Boundary::Wall { speed, .. } = edge.boundary else { continue };
            let (along, cell) = (1 - edge.axis, edge.cell);
            let velocity = &room.fields.velocity[along];
            let slip =
                velocity[cell].midpoint(velocity[cell + room.problem.grid.shape.strides()[along]]) - speed;
            let scale = layer.friction_velocity.powi(3) / edge.distance;
            let near = &mut self.near_wall[cell];
            near.walls += 1.0;
            near.production += layer.drag * slip * slip / edge.distance;
            near.decay += room.wall_decay * scale * layer.scaled_speed / room.fields.energy[cell];
            near.closeness += 1.0 / edge.distance;
        }
    }

    fn produce(&mut self, room: &Room) {
        let (grid, [u, v]) = (&room.problem.grid, &room.fields.velocity);
        let row = grid.shape.strides()[1];
        let (inverse_x, inverse_y) = (&grid.spacing[0].inverse, &grid.spacing[1].inverse);
        for corner in grid.shape.span() {
            self.shear[corner] = (u[corner] - u[corner - row]) * inverse_y[corner].max(inverse_y[corner - 1])
                + (v[corner] - v[corner - 1]) * inverse_x[corner].max(inverse_x[corner - row]);
        }
        for &cell in &grid.cells {
            let (eddy, near, shear) = (room.fields.eddy_viscosity[cell], self.near_wall[cell], &self.shear);
            let stretch = ((u[cell + 1] - u[cell]) / grid.size[0][cell]).powi(2)
                + ((v[cell + row] - v[cell]) / grid.size[1][cell]).powi(2);
            let shear = 0.25 * (shear[cell] + shear[cell + 1] + shear[cell + row] + shear[cell + row + 1]);
            let by_shear = if near.walls > 0.0 { near.production } else { eddy * shear * shear };
            // The shear stress over the normal stress, which cannot exceed 1.
            let stress =
                (-1.5 * eddy * shear / (room.density[cell] * room.fields.energy[cell])).clamp(-1.0, 1.0);
            let layering = room.problem.physics.fluid.buoyancy(room.fields.temperature[cell])
                * (room.temperature_slope(1, cell) + stress * room.temperature_slope(0, cell));
            self.production[cell] = [2.0 * eddy * stretch + by_shear, -eddy / TURBULENT_PRANDTL * layering];
        }
    }

    fn assemble_energy(&self, room: &Room, transport: &mut Transport) {
        let (grid, fields) = (&room.problem.grid, &room.fields);
        transport.assemble_scalar(room, &fields.energy, [1.0, ENERGY_PRANDTL], Convection::Hybrid);
        room.admit(transport, Vent::energy);
        for &cell in &grid.cells {
            let ([shear, buoyant], near, energy) =
                (self.production[cell], self.near_wall[cell], fields.energy[cell]);
            let decay = if near.walls > 0.0 { near.decay } else { fields.dissipation[cell] / energy };
            transport.equations.source[cell] +=
                grid.volume[cell] * (shear + buoyant.max(0.0) + room.density[cell] * ENERGY_UPKEEP);
            transport.link(
                cell,
                grid.volume[cell] * (room.density[cell] * decay - buoyant.min(0.0) / energy),
                0.0,
            );
        }
        for (edge, &inflow) in room.problem.edges.iter().zip(&room.inflow) {
            if let Boundary::Inlet { energy, .. } = edge.boundary {
                transport.link(edge.cell, inflow, energy);
            }
        }
    }

    fn assemble_dissipation(&self, room: &Room, transport: &mut Transport) {
        let (grid, fields) = (&room.problem.grid, &room.fields);
        transport.assemble_scalar(room, &fields.dissipation, [1.0, DISSIPATION_PRANDTL], Convection::Hybrid);
        room.admit(transport, Vent::dissipation);
        for (edge, &inflow) in room.problem.edges.iter().zip(&room.inflow) {
            if let Boundary::Inlet { dissipation, .. } = edge.boundary {
                transport.link(edge.cell, inflow, dissipation);
            }
        }
        for &cell in &grid.cells {
            let ([shear, buoyant], near) = (self.production[cell], self.near_wall[cell]);
            if near.walls > 0.0 {
                // The row keeps its weight among the residuals.
                let weight = transport.equations.centre[cell];
                transport.equations.fix(cell, weight * near.dissipation(fields.energy[cell]));
                transport.equations.centre[cell] = weight;
            } else {
                let ([u, v], row) = (&fields.velocity, grid.shape.strides()[1]);
                let (level, upright) = (0.5 * (u[cell] + u[cell + 1]), 0.5 * (v[cell] + v[cell + row]));
                let buoyant = buoyant * (upright.abs() / (level * level + CREEP * CREEP).sqrt()).tanh();
                let (dissipation, scale) =
                    (fields.dissipation[cell], grid.volume[cell] / fields.energy[cell]);
                transport.equations.source[cell] += scale * dissipation * (C_1 * shear + buoyant.max(0.0))
                    + grid.volume[cell] * room.density[cell] * DISSIPATION_UPKEEP;
                transport.link(
                    cell,
                    scale * (C_2 * room.density[cell] * dissipation - buoyant.min(0.0)),
                    0.0,
                );
            }
        }
    }
}

fn relax(transport: &mut Transport, cells: &[usize], field: &mut [f64], inertia: &[f64], upkeep: f64) -> f64 {
    let mut imbalance = transport.imbalance(field);
    imbalance.terms += upkeep;
    for &cell in cells {
        let drag = transport.equations.centre[cell] * (1.0 / RELAXATION - 1.0) + inertia[cell];
        transport.link(cell, drag, field[cell]);
    }
    transport.equations.factorise();
    transport.equations.sweep(field);
    transport.equations.shape.fill(field, |_, value| value.max(FLOOR));
    imbalance.share()
}
