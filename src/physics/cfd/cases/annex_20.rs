//! The room of IEA Annex 20 (Nielsen 1990): a jet along the ceiling.

use crate::base::air::Air;
use crate::physics::cfd::grid::{Grid, through};
use crate::physics::cfd::problem::{Boundary, Convection, FlowModel, Fluid, Problem};

/// With cells of at most `cell` in height.
pub(super) fn problem(cell: f64) -> Problem {
    let (slot, outlet) = (3.0 - 0.168, 0.48);
    let heights = [0.0, outlet, 2.6, 2.72, slot, 2.888, 2.944, 3.0];
    let grid = Grid::new([through(&[0.0, 9.0], 1.5 * cell), through(&heights, cell)], |_| true);
    let fluid = Fluid::Boussinesq { air: Air { density: 1.2, viscosity: 1.2 * 15.3e-6 }, buoyancy: 0.0 };
    let model =
        FlowModel { fluid, reference_temperature: 20.0, turbulent: true, convection: Convection::Limited };
    Problem::new(grid, model, |[x, y]| match () {
        () if x < 1e-6 && y > slot => {
            Boundary::Inlet { speed: 0.455, temperature: 20.0, energy: 4.97e-4, dissipation: 6.59e-4 }
        }
        () if x > 9.0 - 1e-6 && y < outlet => Boundary::Outlet,
        () => Boundary::ADIABATIC,
    })
}
