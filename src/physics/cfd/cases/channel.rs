//! Laminar flow between two plates a unit apart, at a mean speed of one.

use super::Values;
use crate::base::air::Air;
use crate::physics::cfd::grid::{Grid, through};
use crate::physics::cfd::iteration::{Limits, Unconverged, solve_nested};
use crate::physics::cfd::problem::{Boundary, Convection, FlowModel, Fluid, Problem};

/// At this Reynolds number of 10, the profile has developed long before the middle.
const VISCOSITY: f64 = 0.1;
const LENGTH: f64 = 6.0;

pub(super) fn solve() -> Result<Values, Unconverged> {
    let grid = Grid::new([through(&[0.0, LENGTH], 0.2), through(&[0.0, 1.0], 0.025)], |_| true);
    let fluid = Fluid::Boussinesq { air: Air { density: 1.0, viscosity: VISCOSITY }, buoyancy: 0.0 };
    let model =
        FlowModel { fluid, reference_temperature: 0.0, turbulent: false, convection: Convection::Limited };
    let problem = Problem::new(grid, model, |[x, _]| match x {
        _ if x < 1e-9 => Boundary::Inlet { speed: 1.0, temperature: 0.0, energy: 0.0, dissipation: 0.0 },
        _ if x > LENGTH - 1e-9 => Boundary::Outlet,
        _ => Boundary::ADIABATIC,
    });
    let room = solve_nested([], problem, Limits::default())?;
    let pressure = |x| room.problem.grid.sample(&room.fields.pressure, None, [x, 0.5]);
    Ok(Values::from([
        ("highest u", room.velocity_at(0, [3.0, 0.5])),
        ("pressure gradient", (pressure(2.5) - pressure(3.5)) / VISCOSITY),
    ]))
}
