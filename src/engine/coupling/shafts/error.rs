//! A shaft's temperature through an inner step, and the error of that step.

use super::CoupledShaft;
use crate::base::air::ZERO_CELSIUS;
use crate::base::numerics::relaxation::Course;
use crate::engine::transport::AirStep;

/// A step may change a cell by this many times the allowed error. Links see a cell's mean over the step, and peaks and
/// arrivals are read between its ends, so a front must not pass within it.
const MOST_CHANGE: f64 = 100.0;

impl CoupledShaft<'_> {
    /// Of all its air in the latest trial, °C.
    pub(super) fn course(&self) -> Course {
        let mean = |cells: &[f64]| cells.iter().sum::<f64>() / cells.len() as f64;
        let inverse = Course {
            start: mean(self.column.accepted_inverse_temperature()),
            mean: mean(&self.column.state.means.inverse_temperature),
            end: self.state.mean_inverse_temperature,
        };
        inverse.map(|inverse| 1.0 / inverse - ZERO_CELSIUS)
    }

    /// As a multiple of what is allowed. The column has divided the step for its own error, so this is that of holding
    /// the flows still: half of the difference from the forecast.
    pub(super) fn error(&self, air: &AirStep, accuracy: f64) -> f64 {
        let ends = self.column.inverse_temperature();
        let apart: f64 =
            ends.iter().zip(&self.forecast).map(|(end, other)| (1.0 / end - 1.0 / other).abs()).sum();
        let allowed = |inverse: f64| air.allowed_kelvins(accuracy, 1.0 / inverse - ZERO_CELSIUS);
        let hottest = ends.iter().copied().fold(f64::INFINITY, f64::min);
        // The errors of a step grow as its square.
        let of_change = (self.column.change() / (MOST_CHANGE * allowed(hottest))).powi(2);
        of_change.max(0.5 * apart / ends.len() as f64 / allowed(self.state.mean_inverse_temperature))
    }
}
