//! What is to be solved: the grid, the fluid, the models, and what lies at each edge of the air.

use super::grid::Grid;
use crate::base::air::{Air, SPECIFIC_HEAT};

/// m/s²
pub(crate) const GRAVITY: f64 = 9.80665;
/// The Prandtl number of air.
pub(super) const PRANDTL: f64 = 0.71;

#[derive(Clone, Copy)]
pub(super) enum Fluid {
    /// Constant properties. `buoyancy` is g β, m/(s² K).
    Boussinesq { air: Air, buoyancy: f64 },
    /// Dry air at this absolute pressure, Pa.
    IdealGas { pressure: f64 },
}

impl Fluid {
    pub fn at(self, temperature: f64) -> Air {
        match self {
            Self::Boussinesq { air, .. } => air,
            Self::IdealGas { pressure } => Air::dry(temperature, pressure),
        }
    }

    /// The upward acceleration of air for each kelvin by which it is warmer than `temperature`.
    pub fn buoyancy(self, temperature: f64) -> f64 {
        match self {
            Self::Boussinesq { buoyancy, .. } => buoyancy,
            Self::IdealGas { .. } => GRAVITY / (temperature + crate::base::air::ZERO_CELSIUS),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Convection {
    /// Central differences up to a cell Peclet number of 2, and upwind beyond.
    Hybrid,
    /// The same, with van Leer's limiter in place of upwind: bounded, and of second order.
    Limited,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heat {
    /// °C
    Temperature(f64),
    /// Into the air, W/m². A heater is a block of cells with such walls.
    Flux(f64),
    /// The surface's own heat balance sets its temperature: see [`super::lining`].
    Lined,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Boundary {
    /// It slides in its own plane at `speed`, m/s.
    Wall { speed: f64, heat: Heat },
    /// m/s into the room, °C, and the k and ε of the air that enters.
    Inlet { speed: f64, temperature: f64, energy: f64, dissipation: f64 },
    /// What the inlets bring leaves evenly through all outlets.
    Outlet,
}

impl Boundary {
    pub const ADIABATIC: Self = Self::still(Heat::Flux(0.0));

    pub const fn still(heat: Heat) -> Self {
        Self::Wall { speed: 0.0, heat }
    }
}

/// A face with air on one side only.
pub(super) struct Edge {
    pub boundary: Boundary,
    /// The cell with air, and the index of the velocity on the face.
    pub cell: usize,
    pub face: usize,
    /// The face's normal, and its sign when it points into the air.
    pub axis: usize,
    pub inward: f64,
    pub area: f64,
    /// The distance to the cell's centre, m.
    pub distance: f64,
}

impl Edge {
    pub fn middle(&self, grid: &Grid) -> [f64; 2] {
        let mut middle = grid.centre(self.cell);
        middle[self.axis] -= self.inward * self.distance;
        middle
    }
}

#[derive(Clone, Copy)]
pub(super) struct FlowModel {
    pub fluid: Fluid,
    /// The air starts at this temperature, and the pressure omits the weight of such air, °C.
    pub reference_temperature: f64,
    /// Whether the k-ε model is used.
    pub turbulent: bool,
    pub convection: Convection,
}

pub(super) struct Problem {
    pub grid: Grid,
    pub model: FlowModel,
    pub edges: Vec<Edge>,
}

impl Problem {
    /// `boundary` is asked about the middle of each edge. The air must be one connected body.
    pub fn new(grid: Grid, model: FlowModel, boundary: impl Fn([f64; 2]) -> Boundary) -> Self {
        let mut edges = Vec::new();
        for &cell in &grid.cells {
            for (axis, stride) in grid.shape.strides().into_iter().enumerate() {
                for (face, inward) in [(cell, 1.0), (cell + stride, -1.0)] {
                    if grid.passage[axis][face] == 0.0 {
                        let (area, distance) = (grid.size[1 - axis][cell], 0.5 * grid.size[axis][cell]);
                        let mut middle = grid.centre(cell);
                        middle[axis] -= inward * distance;
                        edges.push(Edge {
                            boundary: boundary(middle),
                            cell,
                            face,
                            axis,
                            inward,
                            area,
                            distance,
                        });
                    }
                }
            }
        }
        Self { grid, model, edges }
    }

    /// Whether anything can move the air from its reference temperature.
    pub fn has_heat(&self) -> bool {
        self.edges.iter().any(|edge| match edge.boundary {
            Boundary::Wall { heat: Heat::Flux(flux), .. } => flux != 0.0,
            Boundary::Wall { heat: Heat::Temperature(temperature), .. }
            | Boundary::Inlet { temperature, .. } => temperature != self.model.reference_temperature,
            Boundary::Wall { heat: Heat::Lined, .. } => true,
            Boundary::Outlet => false,
        })
    }
}

/// The conductivity of a fluid with this viscosity, W/(m K).
pub(super) fn conductivity(viscosity: f64) -> f64 {
    SPECIFIC_HEAT * viscosity / PRANDTL
}
