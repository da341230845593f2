//! Prandtl's mixing length: the eddy viscosity is l² times the rate of strain. There are two parts, one for the
//! eddies that the buildings make, and one for those that the wind brings along, which fill in a wake.

use crate::base::numerics::lanes::vectorised;
use crate::base::numerics::lattice::Lattice;
use crate::physics::wind::field::building::Building;
use crate::physics::wind::field::domain::{Cells, Inflow, Velocity};

/// l is this times the distance from the nearest wall or the ground,
const KARMAN: f64 = 0.4;
/// and at most these times the buildings' size: for their own eddies, and for the wind's.
const LONGEST: [f64; 2] = [0.2, 0.6];
/// The most viscosity of their own eddies, over the buildings' size and the wind's speed: that of a bluff body's wake.
const THICKEST: f64 = 0.03;

pub(super) struct Mixing {
    lattice: Lattice,
    /// l², m²; 0 where there is no air.
    squares: Vec<f32>,
    most: f32,
    /// The viscosity of the wind's own eddies, m²/s.
    ambient: Vec<f32>,
    per_width: [Vec<f32>; 3],
    per_gap: [Vec<f32>; 3],
    /// The square of the shear on the edges along each axis.
    shear: [Vec<f32>; 3],
    /// m²/s
    pub viscosity: Vec<f32>,
}

impl Mixing {
    pub fn new(cells: &Cells, buildings: &[Building], size: f64, inflow: &Inflow) -> Self {
        let (lattice, reach) = (cells.lattice, LONGEST[1] * size / KARMAN);
        let square = |distance: f64| (KARMAN * distance.min(reach)).powi(2) as f32;
        let mut squares = lattice.zeros();
        let air = lattice.places().filter(|&place| cells.is_air(place));
        air.for_each(|place| squares[lattice.index(place)] = square(cells.middle(2, place[2])));
        for building in buildings {
            for [i, j] in cells.columns(building.bounds(), reach) {
                let point = [cells.middle(0, i), cells.middle(1, j)];
                let (beside, roof) =
                    (building.distance(point), building.roof_at(point).max(building.eaves()));
                for k in cells.between(2, 0.0, roof + reach) {
                    let own = &mut squares[lattice.index([i, j, k])];
                    *own = own.min(square(beside.hypot((cells.middle(2, k) - roof).max(0.0))));
                }
            }
        }
        let heights = (0..lattice.cells[2]).map(|k| cells.middle(2, k));
        let shear: Vec<f64> = heights.map(|height| inflow.exponent * inflow.at(height) / height).collect();
        let mut ambient = lattice.zeros();
        lattice.places().for_each(|place| {
            let cell = lattice.index(place);
            ambient[cell] = squares[cell] * shear[place[2]] as f32;
            squares[cell] = squares[cell].min((LONGEST[0] * size).powi(2) as f32);
        });
        let inverse = |of: fn(&Cells, usize, usize) -> f64, more: usize| {
            [0, 1, 2].map(|axis| {
                let values: Vec<f64> =
                    (0..lattice.cells[axis] + more).map(|each| of(cells, axis, each).recip()).collect();
                lattice.spread(axis, &values)
            })
        };
        Self {
            lattice,
            squares,
            ambient,
            most: (THICKEST * size * inflow.speed) as f32,
            per_width: inverse(Cells::width, 0),
            per_gap: inverse(Cells::gap, 1),
            shear: [(); 3].map(|()| lattice.zeros()),
            viscosity: lattice.zeros(),
        }
    }

    /// Moves the viscosity by a `share` of the way to that of this field. `area` is that of the open faces.
    pub fn update(&mut self, velocity: &Velocity, area: &[Vec<f32>; 3], share: f32) {
        vectorised!({
            let strides = self.lattice.strides;
            for (edge, shear) in self.shear.iter_mut().enumerate() {
                let (a, b) = ((edge + 1) % 3, (edge + 2) % 3);
                for level in self.lattice.levels() {
                    let (u, u_before) = (level.here(&velocity[a]), level.before(&velocity[a], strides[b]));
                    let (v, v_before) = (level.here(&velocity[b]), level.before(&velocity[b], strides[a]));
                    let (u_open, u_open_before) = (level.here(&area[a]), level.before(&area[a], strides[b]));
                    let (v_open, v_open_before) = (level.here(&area[b]), level.before(&area[b], strides[a]));
                    let (per_a, per_b) = (level.spread(&self.per_gap[a]), level.spread(&self.per_gap[b]));
                    let shear = level.here_mut(shear);
                    for i in 0..level.len {
                        let rate = (u[i] - u_before[i]) * per_b[i] + (v[i] - v_before[i]) * per_a[i];
                        // The air slips along a wall.
                        let is_free =
                            (u_open[i] + u_open_before[i] > 0.0) & (v_open[i] + v_open_before[i] > 0.0);
                        shear[i] = if is_free { rate * rate } else { 0.0 };
                    }
                }
            }
            let mut strain = vec![0.0; strides[2]];
            for level in self.lattice.levels() {
                let strain = &mut strain[..level.len];
                strain.fill(0.0);
                for (axis, (velocity, shear)) in velocity.iter().zip(&self.shear).enumerate() {
                    let (a, b) = (strides[(axis + 1) % 3], strides[(axis + 2) % 3]);
                    let (first, last) = (level.here(velocity), level.after(velocity, strides[axis]));
                    let (near, far) = (level.here(shear), level.after(shear, a + b));
                    let (one, other) = (level.after(shear, a), level.after(shear, b));
                    let per_width = level.spread(&self.per_width[axis]);
                    for i in 0..level.len {
                        let stretch = (last[i] - first[i]) * per_width[i];
                        strain[i] +=
                            2.0 * stretch * stretch + 0.25 * ((near[i] + far[i]) + (one[i] + other[i]));
                    }
                }
                let ambient = level.here(&self.ambient);
                let (squares, viscosity) = (level.here(&self.squares), level.here_mut(&mut self.viscosity));
                for i in 0..level.len {
                    let wanted = squares[i] * strain[i].sqrt();
                    viscosity[i] += share
                        * (ambient[i] + if wanted < self.most { wanted } else { self.most } - viscosity[i]);
                }
            }
        });
    }
}
