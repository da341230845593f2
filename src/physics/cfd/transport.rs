//! Convection and diffusion, which every equation but the pressure's has in common.

use super::grid::Spacing;
use super::problem::Convection;
use super::room::Room;
use crate::base::numerics::lanes::vectorised;
use crate::base::numerics::stencil::{Shape, Stencil};

/// The summed size of an equation's residuals, and of the terms that they are left over from.
#[derive(Clone, Copy, Default)]
pub(super) struct Imbalance {
    pub residual: f64,
    pub terms: f64,
}

impl Imbalance {
    pub fn share(self) -> f64 {
        self.residual / (self.terms + f64::MIN_POSITIVE)
    }
}

pub(super) struct Transport {
    pub equations: Stencil,
    /// The flow through the low face of each control volume, kg/s.
    pub flow: [Vec<f64>; 2],
    pub conductance: [Vec<f64>; 2],
    slope: Vec<f64>,
    correction: Vec<f64>,
}

impl Transport {
    pub fn new(shape: Shape) -> Self {
        let pair = || [shape.zeros(), shape.zeros()];
        let (slope, correction) = (shape.zeros(), shape.zeros());
        Self { equations: Stencil::new(shape), flow: pair(), conductance: pair(), slope, correction }
    }

    /// Sets the equations of a field of the cells, with closed edges. `prandtl` is the molecular and the turbulent one.
    pub fn assemble_scalar(&mut self, room: &Room, field: &[f64], prandtl: [f64; 2], scheme: Convection) {
        for axis in 0..2 {
            self.flow[axis].copy_from_slice(&room.mass_flow[axis]);
            conduct(room, axis, prandtl, &mut self.conductance[axis]);
        }
        self.assemble(field, room.problem.grid.spacing.each_ref(), scheme);
    }

    /// Sets the equations from the flows and conductances. Continuity is taken as met, which keeps the centre dominant.
    pub fn assemble(&mut self, field: &[f64], spacing: [&Spacing; 2], scheme: Convection) {
        vectorised!({
            let Stencil { shape, centre, low, high, source, .. } = &mut self.equations;
            let shape = *shape;
            source.fill(0.0);
            for (axis, stride) in shape.strides().into_iter().enumerate() {
                let (flow, conductance) = (shape.here(&self.flow[axis]), shape.here(&self.conductance[axis]));
                let weight = shape.here(&spacing[axis].weight);
                shape.fill(&mut low[axis], |i, _| {
                    larger(conductance[i] + flow[i] * (1.0 - weight[i]), larger(flow[i], 0.0))
                });
                let (next, next_flow) =
                    (shape.after(&low[axis], stride), shape.after(&self.flow[axis], stride));
                shape.fill(&mut high[axis], |i, _| next[i] - next_flow[i]);
                if scheme == Convection::Hybrid {
                    continue;
                }
                // The source takes back as much of the upwind scheme's false diffusion as the limiter allows.
                let low = shape.here(&low[axis]);
                let (own, before) = (shape.here(field), shape.before(field, stride));
                let inverse = shape.here(&spacing[axis].inverse);
                shape.fill(&mut self.slope, |i, _| (own[i] - before[i]) * inverse[i]);
                let slope = shape.here(&self.slope);
                let (behind, ahead) = (shape.before(&self.slope, stride), shape.after(&self.slope, stride));
                shape.fill(&mut self.correction, |i, _| {
                    let (behind, ahead, slope) = (behind[i], ahead[i], slope[i]);
                    let upstream = if flow[i] > 0.0 { behind } else { ahead };
                    let limiter =
                        if upstream * slope > 0.0 { 2.0 * upstream / (upstream + slope) } else { 0.0 };
                    (low[i] - conductance[i] - flow[i] * (1.0 - weight[i])) * limiter * (own[i] - before[i])
                });
                let (gained, lost) = (shape.here(&self.correction), shape.after(&self.correction, stride));
                shape.fill(source, |i, sum| sum + gained[i] - lost[i]);
            }
            let (west, east) = (shape.here(&low[0]), shape.here(&high[0]));
            let (south, north) = (shape.here(&low[1]), shape.here(&high[1]));
            shape.fill(centre, |i, _| west[i] + east[i] + south[i] + north[i]);
        })
    }

    /// Draws a node towards `value`, as a wall or an inflow does.
    pub fn link(&mut self, node: usize, conductance: f64, value: f64) {
        self.equations.centre[node] += conductance;
        self.equations.source[node] += conductance * value;
    }

    pub fn imbalance(&self, field: &[f64]) -> Imbalance {
        vectorised!({
            let Stencil { shape, centre, low, high, source, .. } = &self.equations;
            let (row, own) = (shape.strides()[1], shape.here(field));
            let (centre, source) = (shape.here(centre), shape.here(source));
            let (west, east) = (shape.here(&low[0]), shape.here(&high[0]));
            let (south, north) = (shape.here(&low[1]), shape.here(&high[1]));
            let (left, right) = (shape.before(field, 1), shape.after(field, 1));
            let (below, above) = (shape.before(field, row), shape.after(field, row));
            let [residual, terms] = shape.sum(
                #[inline(always)]
                |i| {
                    let own = own[i];
                    let along_x = west[i] * (left[i] - own) + east[i] * (right[i] - own);
                    let along_y = south[i] * (below[i] - own) + north[i] * (above[i] - own);
                    let local = source[i] - (centre[i] - west[i] - east[i] - south[i] - north[i]) * own;
                    // The last term keeps the rounding errors of a uniform field from counting.
                    let terms = along_x.abs() + along_y.abs() + local.abs() + 1e-8 * (centre[i] * own).abs();
                    [(along_x + along_y + local).abs(), terms]
                },
            );
            Imbalance { residual, terms }
        })
    }
}

/// The larger of two numbers. It compiles to one instruction, unlike `f64::max`.
#[inline(always)]
pub(super) fn larger(first: f64, second: f64) -> f64 {
    if first > second { first } else { second }
}

/// The diffusive conductance of each low face on an axis.
pub(super) fn conduct(room: &Room, axis: usize, prandtl: [f64; 2], conductance: &mut [f64]) {
    vectorised!({
        let (grid, shape) = (&room.problem.grid, room.problem.grid.shape);
        let (stride, [molecular, turbulent]) = (shape.strides()[axis], prandtl.map(f64::recip));
        let (area, inverse) = (shape.here(&grid.passage[axis]), shape.here(&grid.spacing[axis].inverse));
        let (weight, viscosity) = (shape.here(&grid.spacing[axis].weight), shape.here(&room.viscosity));
        let (viscosity_before, eddy) =
            (shape.before(&room.viscosity, stride), shape.here(&room.fields.eddy_viscosity));
        let eddy_before = shape.before(&room.fields.eddy_viscosity, stride);
        shape.fill(conductance, |i, _| {
            let before = molecular * viscosity_before[i] + turbulent * eddy_before[i];
            let own = molecular * viscosity[i] + turbulent * eddy[i];
            (before + weight[i] * (own - before)) * area[i] * inverse[i]
        });
    })
}
