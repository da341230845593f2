//! The heat balance's inner step: an exponential fit with one deferred correction, as the species have, and its error.
//!
//! The correction is found in the step's forecast and then kept, so that the later trials stay linear, and cheap.

use super::thermostat::moved_at_once;
use super::{Contact, HeatBalance, contacts};
use crate::base::air::SPECIFIC_HEAT;
use crate::base::numerics::relaxation::{Course, skew};
use crate::engine::transport::{AirStep, Stream};

/// How a cell's mean over the step follows from its ends: θ end + (1 − θ) start + offset.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub end_weight: f64,
    /// K
    pub offset: f64,
    /// By how much the mean falls short for each watt that the cell's supply grows through the step, K/W.
    shortfall: f64,
    /// Where the forecast ended, °C, and what the offsets added to that, K.
    forecast: f64,
    correction: f64,
}

impl Fit {
    pub const EULER: Self =
        Self { end_weight: 1.0, offset: 0.0, shortfall: 0.0, forecast: 0.0, correction: 0.0 };

    pub fn ending_at(&self, start: f64, end: f64) -> Course {
        Course { start, mean: end - (1.0 - self.end_weight) * (end - start) + self.offset, end }
    }

    pub fn with_mean(&self, start: f64, mean: f64) -> Course {
        let end = mean + ((1.0 - self.end_weight) * (mean - start) - self.offset) / self.end_weight;
        Course { start, mean, end }
    }
}

impl HeatBalance<'_> {
    /// Gives each cell its start, and the weight of its own time constant.
    pub(super) fn fit(&mut self, air: &AirStep, streams: &[Stream]) {
        if !air.is_exponential() {
            return self
                .state
                .cells
                .iter_mut()
                .for_each(|cell| (cell.fit, cell.course.start) = (Fit::EULER, cell.previous));
        }
        // By cell of the mesh, W/K.
        let losses = self.unknowns.as_flattened_mut();
        losses.fill(0.0);
        for Contact { ends, rates, .. } in contacts(self.mesh, &self.walls, air) {
            (0..2)
                .filter_map(|side| Some((side, ends[side]?)))
                .for_each(|(side, cell)| losses[cell] += rates[side]);
        }
        streams.iter().for_each(|stream| losses[stream.cell] += SPECIFIC_HEAT * stream.mass_flow);
        for (cell, heat) in self.state.cells.iter_mut().zip(&self.heats) {
            let storage = cell.storage(heat, self.mesh, air);
            let decay = (losses[cell.index] + heat.conductance) / storage;
            (cell.fit.end_weight, cell.fit.shortfall) = (0.5 + decay * skew(decay), skew(decay) / storage);
            cell.course.start = moved_at_once(heat, air.signals, cell.previous);
        }
    }

    /// Solves the forecast without offsets, and again with those that follow from it.
    pub(super) fn foresee(&mut self, air: &AirStep, streams: &[Stream]) -> Result<(), usize> {
        self.state.cells.iter_mut().for_each(|cell| cell.fit.offset = 0.0);
        self.find_modes(air, streams)?;
        let drift = self.drift(air);
        for Contact { ends, rates, .. } in contacts(self.mesh, &self.walls, air) {
            let [Some(first), Some(second)] = ends.map(|end| self.places[end?].map(|place| place as usize))
            else {
                continue;
            };
            for (own, other, rate) in [(first, second, rates[0]), (second, first, rates[1])] {
                let fit = &mut self.state.cells[own].fit;
                fit.offset -= fit.shortfall * rate * drift[other];
            }
        }
        for cell in &mut self.state.cells {
            cell.fit.forecast = cell.course.end;
            // A thermostat takes up what the neighbours do.
            if cell.mode.is_at_set_point() {
                cell.fit.offset = 0.0;
            }
        }
        let status = self.find_modes(air, streams);
        for cell in &mut self.state.cells {
            (cell.fit.correction, cell.fit.forecast) = (cell.course.end - cell.fit.forecast, cell.course.end);
        }
        status
    }

    /// By solved cell, the part of its change that is spread through the step: 2R − R² of it, with R the resolvent.
    fn drift(&mut self, air: &AirStep) -> Vec<f64> {
        let mut resolve = |changes: &[f64]| -> Vec<f64> {
            self.unknowns.fill([0.0]);
            for ((cell, heat), change) in self.state.cells.iter().zip(&self.heats).zip(changes) {
                let storage = cell.storage(heat, self.mesh, air) / cell.fit.end_weight;
                self.unknowns[self.mesh.row(cell.index)] =
                    [if cell.mode.is_at_set_point() { *change } else { storage * change }];
            }
            self.matrix.solve_transposed(&mut self.unknowns);
            self.state.cells.iter().map(|cell| self.unknowns[self.mesh.row(cell.index)][0]).collect()
        };
        let changes: Vec<f64> =
            self.state.cells.iter().map(|cell| cell.course.end - cell.course.start).collect();
        let once = resolve(&changes);
        once.iter().zip(resolve(&once)).map(|(once, twice)| 2.0 * once - twice).collect()
    }

    /// The largest error of the latest trial in any room, as a multiple of what is allowed, and that room. See
    /// [`Tracker::error`](crate::engine::transport::Tracker::error).
    pub fn largest_error(&self, air: &AirStep) -> (f64, usize) {
        /// The share of its change by which the mean is off, about, where a zone reaches its set point within the step.
        const OF_ARRIVAL: f64 = 0.125;
        let rooms = self.state.cells.iter().filter(|cell| cell.index < self.network.room_count);
        let errors = rooms.map(|cell| {
            let Course { start, end, .. } = cell.course;
            let arrival = if cell.mode.is_at_set_point() { OF_ARRIVAL * (end - start).abs() } else { 0.0 };
            let error = cell.fit.correction.abs() + 0.5 * (end - cell.fit.forecast).abs();
            (error.max(arrival) / air.allowed_kelvins(self.accuracy, end), cell.index)
        });
        errors.fold((0.0, 0), |worst, each| if each.0 > worst.0 { each } else { worst })
    }
}
