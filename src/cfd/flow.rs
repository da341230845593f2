//! Momentum and continuity, coupled by SIMPLEC (van Doormaal and Raithby 1984).

use super::problem::{Boundary, Problem};
use super::room::Room;
use super::transport::{Imbalance, Transport, conduct};
use crate::numerics::multigrid::Multigrid;
use crate::numerics::stencil::{Shape, Stencil};

/// Each pressure correction removes all but this share of the mass imbalance, within so many cycles.
const PRESSURE_REDUCTION: f64 = 0.1;
const PRESSURE_CYCLES: usize = 10;
const MOMENTUM_SWEEPS: usize = 2;
const RELAXATION: f64 = 0.94;

pub(super) struct Flow {
    predicted: [Vec<f64>; 2],
    /// How each velocity answers to the pressure difference across it, m/(s Pa).
    mobility: [Vec<f64>; 2],
    /// A value on each face of the cells, or on each corner.
    scratch: Vec<f64>,
    correction: Vec<f64>,
}

impl Flow {
    pub fn new(shape: Shape) -> Self {
        let pair = || [shape.zeros(), shape.zeros()];
        Self { predicted: pair(), mobility: pair(), scratch: shape.zeros(), correction: shape.zeros() }
    }

    /// Solves for both velocities at the present pressure. `inertia` is each cell's mass over its false time step.
    pub fn predict(&mut self, room: &mut Room, transport: &mut Transport, inertia: &[f64]) -> f64 {
        let mut total = Imbalance::default();
        for (axis, stride) in room.problem.grid.shape.strides().into_iter().enumerate() {
            self.assemble(room, transport, axis);
            add_forces(room, transport, axis);
            let (grid, velocity) = (&room.problem.grid, &room.fields.velocity[axis]);
            for face in grid.shape.span().filter(|&face| grid.passage[axis][face] == 0.0) {
                transport.equations.fix(face, velocity[face]);
            }
            let imbalance = transport.imbalance(velocity);
            total.residual += imbalance.residual;
            total.terms += imbalance.terms;
            for &face in grid.cells.iter().filter(|&&face| grid.passage[axis][face] > 0.0) {
                let Stencil { centre, low, high, .. } = &transport.equations;
                // Until mass is conserved a volume may have outflows only, and then no centre.
                let viscous = transport.conductance[0][face] + transport.conductance[1][face];
                let drag = centre[face].max(viscous) * (1.0 / RELAXATION - 1.0)
                    + inertia[face].midpoint(inertia[face - stride]);
                let neighbours = low[0][face] + high[0][face] + low[1][face] + high[1][face];
                self.mobility[axis][face] = grid.passage[axis][face] / (centre[face] + drag - neighbours);
                transport.link(face, drag, velocity[face]);
            }
            self.predicted[axis].copy_from_slice(velocity);
            transport.equations.factorise();
            for _ in 0..MOMENTUM_SWEEPS {
                transport.equations.sweep(&mut self.predicted[axis]);
            }
            // The sweeps do not reach the faces that close the grid.
            for edge in room.problem.edges.iter().filter(|edge| edge.axis == axis) {
                self.predicted[axis][edge.face] = velocity[edge.face];
            }
        }
        std::mem::swap(&mut room.fields.velocity, &mut self.predicted);
        room.refresh_mass_flow();
        total.share()
    }

    /// A velocity's control volume is half of the cell on each side of it.
    fn assemble(&mut self, room: &Room, transport: &mut Transport, axis: usize) {
        let (Problem { grid, physics, edges }, other) = (&room.problem, 1 - axis);
        let (shape, stride) = (grid.shape, grid.shape.strides()[axis]);
        let average = |field: &[f64], mean: &mut [f64]| {
            let (before, own) = (shape.before(field, stride), shape.here(field));
            shape.fill(mean, |i, _| 0.5 * (before[i] + own[i]));
        };
        for direction in 0..2 {
            self.scratch.copy_from_slice(&room.mass_flow[direction]);
            for (edge, inflow) in edges.iter().zip(&room.inflow).filter(|(edge, _)| edge.axis == direction) {
                self.scratch[edge.face] = edge.inward * inflow;
            }
            average(&self.scratch, &mut transport.flow[direction]);
        }
        conduct(room, other, [1.0; 2], &mut self.scratch);
        average(&self.scratch, &mut transport.conductance[other]);
        let (viscosity, eddy) =
            (shape.before(&room.viscosity, stride), shape.before(&room.fields.eddy_viscosity, stride));
        let (area, inverse) =
            (shape.before(&grid.size[other], stride), shape.here(&grid.staggered[axis].inverse));
        shape.fill(&mut transport.conductance[axis], |i, _| (viscosity[i] + eddy[i]) * area[i] * inverse[i]);
        let mut spacing = grid.spacing.each_ref();
        spacing[axis] = &grid.staggered[axis];
        transport.assemble(&room.fields.velocity[axis], spacing, physics.convection);
        if physics.turbulent {
            self.add_transposed_stress(room, transport, axis);
        }
    }

    /// The part of the stress that sums to nothing where the viscosity is uniform.
    fn add_transposed_stress(&mut self, room: &Room, transport: &mut Transport, axis: usize) {
        let (grid, other) = (&room.problem.grid, 1 - axis);
        let (along, across) = (grid.shape.strides()[axis], grid.shape.strides()[other]);
        let (velocity, crossing) = (&room.fields.velocity[axis], &room.fields.velocity[other]);
        for corner in grid.shape.span() {
            let inverse =
                grid.spacing[other].inverse[corner].max(grid.spacing[other].inverse[corner - along]);
            let slope = (crossing[corner] - crossing[corner - along]) * grid.spacing[axis].inverse[corner];
            self.scratch[corner] =
                if inverse > 0.0 { transport.conductance[other][corner] / inverse * slope } else { 0.0 };
        }
        let normal =
            |face: usize| transport.conductance[axis][face] * (velocity[face] - velocity[face - along]);
        for &face in &grid.cells {
            transport.equations.source[face] +=
                normal(face + along) - normal(face) + self.scratch[face + across] - self.scratch[face];
        }
    }

    /// Corrects the pressure and the velocities so that mass is conserved, and returns the imbalance that it found.
    pub fn correct(&mut self, room: &mut Room, equations: &mut Stencil, multigrid: &mut Multigrid) -> f64 {
        let (grid, shape) = (&room.problem.grid, room.problem.grid.shape);
        let Stencil { centre, low, high, source, .. } = equations;
        centre.fill(0.0);
        source.fill(0.0);
        for (axis, stride) in shape.strides().into_iter().enumerate() {
            let (area, mobility) = (shape.here(&grid.passage[axis]), shape.here(&self.mobility[axis]));
            let (before, own) = (shape.before(&room.density, stride), shape.here(&room.density));
            shape.fill(&mut low[axis], |i, _| 0.5 * (before[i] + own[i]) * area[i] * mobility[i]);
            let (low, next) = (shape.here(&low[axis]), shape.after(&low[axis], stride));
            shape.fill(&mut high[axis], |i, _| next[i]);
            shape.fill(centre, |i, sum| sum + low[i] + next[i]);
            let (entering, leaving) =
                (shape.here(&room.mass_flow[axis]), shape.after(&room.mass_flow[axis], stride));
            shape.fill(source, |i, sum| sum + entering[i] - leaving[i]);
        }
        for (edge, inflow) in room.problem.edges.iter().zip(&room.inflow) {
            source[edge.cell] += inflow;
        }
        for vent in &room.vents {
            source[vent.cell] += if vent.edge.is_none() { vent.flow } else { 0.0 };
            centre[vent.cell] += vent.conductance;
        }
        // No boundary sets the level of the pressure, so one cell does.
        centre[grid.cells[grid.cells.len() / 2]] *= 2.0;
        let size = |field: &[f64]| field.iter().map(|value| value.abs()).sum::<f64>();
        let imbalance =
            Imbalance { residual: size(source), terms: size(&room.mass_flow[0]) + size(&room.mass_flow[1]) };
        multigrid.solve(equations, &mut self.correction, PRESSURE_REDUCTION, PRESSURE_CYCLES);
        let own = shape.here(&self.correction);
        shape.fill(&mut room.fields.pressure, |i, old| old + own[i]);
        for (axis, stride) in shape.strides().into_iter().enumerate() {
            let (before, mobility) =
                (shape.before(&self.correction, stride), shape.here(&self.mobility[axis]));
            shape.fill(&mut room.fields.velocity[axis], |i, old| old + mobility[i] * (before[i] - own[i]));
        }
        room.refresh_mass_flow();
        imbalance.share()
    }
}

/// Pressure, buoyancy and the drag of the walls.
fn add_forces(room: &Room, transport: &mut Transport, axis: usize) {
    let (Problem { grid, physics, edges }, fields) = (&room.problem, &room.fields);
    let stride = grid.shape.strides()[axis];
    let buoyancy = physics.fluid.buoyancy(physics.reference_temperature);
    for &face in &grid.cells {
        let mut force = grid.passage[axis][face] * (fields.pressure[face - stride] - fields.pressure[face]);
        if axis == 1 {
            // For an ideal gas this is g (ρ₀ − ρ).
            let excess = grid.on_face(&fields.temperature, axis, face) - physics.reference_temperature;
            let volume = grid.volume[face].midpoint(grid.volume[face - stride]);
            force += grid.on_face(&room.density, axis, face) * volume * buoyancy * excess;
        }
        transport.equations.source[face] += force;
    }
    if let Some(lining) = &room.lining {
        for &face in &grid.cells {
            transport.link(face, lining.side_drag[face].midpoint(lining.side_drag[face - stride]), 0.0);
        }
    }
    // Air from a side wall has no speed within the section.
    for vent in room.vents.iter().filter(|vent| vent.edge.is_none() && vent.flow > 0.0) {
        for face in [vent.cell, vent.cell + stride] {
            transport.link(face, 0.5 * vent.flow, 0.0);
        }
    }
    for (edge, layer) in edges.iter().zip(&room.layers).filter(|(edge, _)| edge.axis != axis) {
        if let Boundary::Wall { speed, .. } = edge.boundary {
            for face in [edge.cell, edge.cell + stride] {
                transport.link(face, 0.5 * edge.area * layer.drag, speed);
            }
        }
    }
}
