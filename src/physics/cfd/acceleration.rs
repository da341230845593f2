//! Hands the fields to Anderson's method as one vector.

use std::ops::Range;

use super::room::Room;
use crate::base::numerics::anderson::Anderson;
use crate::base::numerics::elementary::{exp, ln};
use crate::base::numerics::lanes::vectorised;

/// The weight of a relative change in k or ε, beside one in the velocity.
const TURBULENCE_WEIGHT: f64 = 0.05;
/// The most by which the logarithm of k or ε is moved.
const TURBULENCE_REACH: f64 = 0.5;

pub(super) struct Acceleration {
    anderson: Anderson,
    /// The fields that are solved for, as indices into [`unknowns`].
    solved: Vec<usize>,
    weights: [f64; 8],
    start: Vec<f64>,
    image: Vec<f64>,
}

/// Each field, and whether it is mixed by its logarithm in order to stay positive.
fn unknowns(room: &mut Room) -> [(&mut [f64], bool); 8] {
    let fields = &mut room.fields;
    let [u, v] = &mut fields.velocity;
    [
        (u, false),
        (v, false),
        (&mut fields.pressure, false),
        (&mut fields.temperature, false),
        (&mut fields.energy, true),
        (&mut fields.dissipation, true),
        (&mut fields.eddy_viscosity, true),
        (&mut fields.surface_temperature, false),
    ]
}

/// Each field that is solved for, and where it lies in the one vector.
fn places<'a>(
    solved: &'a [usize],
    unknowns: &[(&mut [f64], bool); 8],
) -> impl Iterator<Item = (usize, Range<usize>)> + Clone + use<'a> {
    let lengths = unknowns.each_ref().map(|(field, _)| field.len());
    solved.iter().scan(0, move |end, &unknown| {
        *end += lengths[unknown];
        Some((unknown, *end - lengths[unknown]..*end))
    })
}

impl Acceleration {
    pub fn new(room: &Room) -> Self {
        let mut solved = vec![0, 1, 2];
        solved.extend(room.problem.has_heat().then_some(3));
        solved.extend(room.problem.model.turbulent.then_some([4, 5, 6]).into_iter().flatten());
        let zeros = vec![0.0; solved.len() * room.density.len() + room.fields.surface_temperature.len()];
        solved.extend(room.lining.is_some().then_some(7));
        Self {
            anderson: Anderson::new(zeros.len()),
            solved,
            weights: [0.0; 8],
            start: zeros.clone(),
            image: zeros,
        }
    }

    /// Forgets the past, and scales the fields by their present ranges.
    pub fn restart(&mut self, room: &mut Room) {
        let range = |field: &[f64]| {
            let values = room.problem.grid.cells.iter().map(|&cell| field[cell]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min) + 1e-9
        };
        let speed = range(&room.fields.velocity[0]).max(range(&room.fields.velocity[1]));
        let heat = 1.0 / range(&room.fields.temperature);
        self.weights = [1.0 / speed, 1.0 / speed, 0.0, heat, TURBULENCE_WEIGHT, TURBULENCE_WEIGHT, 0.0, 0.0];
        self.anderson.restart();
        self.gather(room);
        self.start.copy_from_slice(&self.image);
    }

    /// Improves on the iterations since the last call.
    pub fn advance(&mut self, room: &mut Room) {
        vectorised!({
            self.gather(room);
            let mut unknowns = unknowns(room);
            let places = places(&self.solved, &unknowns);
            let errors = &mut self.start;
            for (unknown, place) in places.clone() {
                let (errors, image, weight) =
                    (&mut errors[place.clone()], &self.image[place], self.weights[unknown]);
                errors.iter_mut().zip(image).for_each(|(start, image)| *start = weight * (image - *start));
            }
            self.anderson.advance(&mut self.image, errors);
            for (unknown, place) in places {
                let ((field, logarithmic), mixed) = (&mut unknowns[unknown], &mut self.image[place]);
                if *logarithmic {
                    for (value, mixed) in field.iter_mut().zip(mixed) {
                        let plain = ln(*value);
                        *mixed = plain + (*mixed - plain).clamp(-TURBULENCE_REACH, TURBULENCE_REACH);
                        *value = exp(*mixed);
                    }
                } else {
                    field.copy_from_slice(mixed);
                }
            }
            self.start.copy_from_slice(&self.image);
        })
    }

    fn gather(&mut self, room: &mut Room) {
        vectorised!({
            let unknowns = unknowns(room);
            for (unknown, place) in places(&self.solved, &unknowns) {
                let ((field, logarithmic), image) = (&unknowns[unknown], &mut self.image[place]);
                image.copy_from_slice(field);
                if *logarithmic {
                    for value in image {
                        *value = ln(*value);
                    }
                }
            }
        })
    }
}
