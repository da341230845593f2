//! Laminar flow in a unit square.

use super::Values;
use crate::base::air::Air;
use crate::physics::cfd::grid::{Grid, clustered};
use crate::physics::cfd::heat;
use crate::physics::cfd::iteration::{Limits, Unconverged, solve_nested};
use crate::physics::cfd::problem::{
    Boundary, Convection, FlowModel, Fluid, Heat, PRANDTL, Problem, conductivity,
};
use crate::physics::cfd::room::Room;

/// A point this close to a side lies on it.
const NEAR: f64 = 1e-9;
const HOT: Heat = Heat::Temperature(0.5);
const COLD: Heat = Heat::Temperature(-0.5);

fn square(
    cells: usize,
    clustering: f64,
    viscosity: f64,
    buoyancy: f64,
    boundary: impl Fn([f64; 2]) -> Boundary,
) -> Problem {
    let fluid = Fluid::Boussinesq { air: Air { density: 1.0, viscosity }, buoyancy };
    let model =
        FlowModel { fluid, reference_temperature: 0.0, turbulent: false, convection: Convection::Limited };
    let lines = clustered(cells, clustering);
    Problem::new(Grid::new([lines.clone(), lines], |_| true), model, boundary)
}

fn solve(cells: usize, problem: impl Fn(usize) -> Problem) -> Result<Room, Unconverged> {
    solve_nested([cells / 4, cells / 2].map(&problem), problem(cells), Limits::default())
}

pub(super) fn lid(reynolds: f64) -> Result<Room, Unconverged> {
    solve(if reynolds > 100.0 { 128 } else { 64 }, |cells| {
        square(cells, 1.0, 1.0 / reynolds, 0.0, |[_, y]| Boundary::Wall {
            speed: if y > 1.0 - NEAR { 1.0 } else { 0.0 },
            heat: Heat::Flux(0.0),
        })
    })
}

pub(super) fn lid_values(room: &Room) -> Values {
    Values::from([
        ("lowest u", extreme(room, 0, -1.0)),
        ("highest v", extreme(room, 1, 1.0)),
        ("lowest v", extreme(room, 1, -1.0)),
    ])
}

/// The thermal diffusivity is 1, so velocities come in the usual unit.
pub(super) fn heated_problem(rayleigh: f64, cells: usize) -> Problem {
    square(cells, 1.8, PRANDTL, rayleigh * PRANDTL, |[x, _]| match x {
        _ if x < NEAR => Boundary::still(HOT),
        _ if x > 1.0 - NEAR => Boundary::still(COLD),
        _ => Boundary::ADIABATIC,
    })
}

pub(super) fn heated(rayleigh: f64, cells: usize) -> Result<Values, Unconverged> {
    let room = solve(cells, |cells| heated_problem(rayleigh, cells))?;
    let nusselt =
        |wall| heat::from_walls(&room, |edge| edge.boundary == Boundary::still(wall)) / conductivity(PRANDTL);
    Ok(Values::from([
        ("Nu", nusselt(HOT)),
        ("cold Nu", -nusselt(COLD)),
        ("highest u", extreme(&room, 0, 1.0)),
        ("highest v", extreme(&room, 1, 1.0)),
    ]))
}

/// The extreme of a velocity on the middle line that it crosses, by a parabola through three nodes.
fn extreme(room: &Room, axis: usize, sign: f64) -> f64 {
    let node = |&place: &f64| {
        let point = if axis == 0 { [0.5, place] } else { [place, 0.5] };
        (place, sign * room.velocity_at(axis, point))
    };
    let nodes: Vec<_> = room.problem.grid.centres[1 - axis].iter().map(node).collect();
    let peaks = nodes.windows(3).filter(|three| three[1].1 >= three[0].1.max(three[2].1)).map(|three| {
        let [left, right] = [0, 1].map(|n| (three[n + 1].1 - three[n].1) / (three[n + 1].0 - three[n].0));
        let bend = (right - left) / (three[2].0 - three[0].0);
        let slope = left + bend * (three[1].0 - three[0].0);
        three[1].1 - slope * slope / (4.0 * bend)
    });
    sign * peaks.fold(0.0, f64::max)
}
