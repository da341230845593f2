//! What the benchmark measures, on a cube of 10 m in a sheared wind from the west.

use std::time::Instant;

use serde_json::{Value, json};

use super::{Tunnel, block};
use crate::base::numerics::poisson::Potential;
use crate::physics::wind::field::projection::Projection;
use crate::physics::wind::field::{Method, Settings, Site, rockle};

const SIDE: f64 = 10.0;
const EXPONENT: f64 = 0.25;
const REDUCTION: f64 = 1e-4;

/// Makes Röckle's field conserve mass.
pub(crate) fn poisson(divisions: usize, with_jacobi: bool) -> Option<Value> {
    let settings = Settings { method: Method::Fast, cell: Some(SIDE / divisions as f64), exponent: EXPONENT };
    let site = Site::new(&[&block([0.0; 2], [SIDE; 3])], &[], settings).ok()?;
    let velocity = rockle::field(&site.cells, &site.buildings, &site.inflow(270.0, 1.0));
    let mut projection = Projection::new(&site.cells, |_, _| 1.0);
    projection.load(&velocity);
    let start = Instant::now();
    let Potential { values: solution, iterations, .. } = projection.poisson.solve(REDUCTION);
    let seconds = start.elapsed().as_secs_f64();
    projection.load(&velocity);
    let (residual, cells) = (projection.poisson.misfit(&solution), site.cells.lattice.count());
    let mut report =
        json!({"cells": cells, "iterations": iterations, "seconds": seconds, "residual": residual});
    if with_jacobi {
        const PAIRS: usize = 25;
        let (start, mut x, mut sweeps) = (Instant::now(), site.cells.lattice.zeros(), 0);
        while projection.poisson.misfit(&x) > residual && sweeps < 1_000_000 {
            projection.poisson.jacobi(&mut x, PAIRS);
            sweeps += 2 * PAIRS;
        }
        report["jacobi"] = json!({"iterations": sweeps, "seconds": start.elapsed().as_secs_f64()});
    }
    Some(report)
}

/// One refined direction, with its grid and the Cp of each cell beside the cube.
pub(crate) fn cube() -> Value {
    let Tunnel { site, solution, .. } =
        Tunnel::new(&[block([0.0; 2], [SIDE; 3])], Method::Refined, EXPONENT, 270.0);
    let (lattice, surface_cells) = (site.cells.lattice, site.surface_cells());
    let beside = lattice.places().filter(|&place| surface_cells.contains(&lattice.index(place)));
    let cp: Vec<_> =
        beside.map(|place| json!([place, 2.0 * solution.pressure[lattice.index(place)]])).collect();
    json!({"side": SIDE, "exponent": EXPONENT, "lines": site.cells.lines, "iterations": solution.iterations, "skin": cp})
}
