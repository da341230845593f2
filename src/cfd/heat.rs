//! The energy equation, divided by the specific heat.

use super::problem::{Boundary, Heat, PRANDTL};
use super::room::Room;
use super::transport::Transport;
use super::turbulence::TURBULENT_PRANDTL;
use crate::air::SPECIFIC_HEAT;
use crate::numerics::multigrid::Multigrid;

/// Moves the temperature by one false time step, and returns the imbalance that it found.
pub(super) fn advance(
    room: &mut Room,
    transport: &mut Transport,
    multigrid: &mut Multigrid,
    inertia: &[f64],
    change: &mut [f64],
) -> f64 {
    let (problem, temperature) = (&room.problem, &room.fields.temperature);
    transport.assemble_scalar(room, temperature, [PRANDTL, TURBULENT_PRANDTL], problem.physics.convection);
    for ((edge, layer), &inflow) in problem.edges.iter().zip(&room.layers).zip(&room.inflow) {
        match edge.boundary {
            Boundary::Wall { heat: Heat::Temperature(wall), .. } => {
                transport.link(edge.cell, layer.heat_transfer * edge.area / SPECIFIC_HEAT, wall);
            }
            Boundary::Wall { heat: Heat::Flux(flux), .. } => {
                transport.equations.source[edge.cell] += flux * edge.area / SPECIFIC_HEAT;
            }
            Boundary::Inlet { temperature, .. } => transport.link(edge.cell, inflow, temperature),
            Boundary::Outlet => {}
        }
    }
    room.admit(transport, |vent| vent.temperature);
    let imbalance = transport.imbalance(temperature);
    let (equations, shape) = (&mut transport.equations, problem.grid.shape);
    equations.residual(temperature, change);
    equations.source.copy_from_slice(change);
    let inertia = shape.here(inertia);
    shape.fill(&mut equations.centre, |i, centre| centre + inertia[i]);
    multigrid.estimate(equations, change);
    let change = shape.here(change);
    shape.fill(&mut room.fields.temperature, |i, old| old + change[i]);
    imbalance.share()
}

/// The heat that the air takes from those walls whose boundary is `chosen`, W/m.
pub(super) fn from_walls(room: &Room, chosen: impl Fn(Heat) -> bool) -> f64 {
    let flows = room.problem.edges.iter().zip(&room.layers).map(|(edge, layer)| match edge.boundary {
        Boundary::Wall { heat, .. } if chosen(heat) => match heat {
            Heat::Temperature(wall) => {
                edge.area * layer.heat_transfer * (wall - room.fields.temperature[edge.cell])
            }
            Heat::Flux(flux) => edge.area * flux,
        },
        _ => 0.0,
    });
    flows.sum()
}
