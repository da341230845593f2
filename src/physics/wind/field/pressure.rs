//! The pressure of a given wind field (Gowardhan, Brown, DeCroix and Pardyjak): ∇²p = ρ ∇·F, with F = −(U·∇)U.
//!
//! F is taken in the form U × ω − ∇(U²/2), which gives the full stagnation pressure on a coarse grid.

use super::domain::{Cells, Velocity};
use super::projection::Projection;
use crate::base::numerics::poisson::Potential;

const REDUCTION: f64 = 1e-5;

/// Pressure over density in each cell, m²/s². It is 0 beyond the outer faces that `projection` leaves free.
pub(super) fn of(cells: &Cells, velocity: &Velocity, projection: &mut Projection) -> Potential {
    let (lattice, strides) = (cells.lattice, cells.lattice.strides);
    let at = |axis: usize, index: usize| f64::from(velocity[axis][index]);
    let energy = |cell: usize| {
        (0..3).map(|axis| at(axis, cell).powi(2) + at(axis, cell + strides[axis]).powi(2)).sum::<f64>() / 4.0
    };
    // The part of U × ω along `axis` that comes from the edge before a face in the direction `other`.
    let turning = |axis: usize, other: usize, place: [usize; 3]| {
        let (edge, [along, across]) = (lattice.index(place), [strides[axis], strides[other]]);
        let mut behind = place;
        behind[axis] -= 1;
        if !(cells.is_open(other, place) && cells.is_open(other, behind)) {
            return 0.0;
        }
        let vorticity = (at(other, edge) - at(other, edge - along)) / cells.gap(axis, place[axis])
            - (at(axis, edge) - at(axis, edge - across)) / cells.gap(other, place[other]);
        at(other, edge).midpoint(at(other, edge - along)) * vorticity
    };
    let force = [0, 1, 2].map(|axis| {
        cells.on_faces(axis, |place| {
            if cells.is_outer(axis, place) {
                return 0.0;
            }
            let (cell, mut sum) = (lattice.index(place), 0.0);
            for other in [(axis + 1) % 3, (axis + 2) % 3] {
                let mut next = place;
                next[other] += 1;
                sum += turning(axis, other, place).midpoint(turning(axis, other, next));
            }
            sum - (energy(cell) - energy(cell - strides[axis])) / cells.gap(axis, place[axis])
        })
    });
    projection.load(&force);
    projection.poisson.solve(REDUCTION)
}
