//! Two rooms iterated from rest on one grid, for timing beside another program.

use serde::Serialize;

use super::{annex_20, cavities};
use crate::physics::cfd::iteration::Solver;
use crate::physics::cfd::room::Room;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Trial {
    /// At Ra 1e6.
    HeatedCavity,
    Annex20,
}

#[derive(Serialize)]
pub(crate) struct History {
    /// The grid's lines along each axis.
    lines: [Vec<f64>; 2],
    /// For each record, the velocities at the centres of the cells, row by row.
    velocities: Vec<Vec<[f64; 2]>>,
}

impl Trial {
    pub(super) fn room(self) -> Room {
        Room::new(match self {
            Self::HeatedCavity => cavities::heated_problem(1e6, 80),
            Self::Annex20 => annex_20::problem(0.075),
        })
    }

    /// Makes so many `records`, each after `period` more iterations.
    pub fn run(self, records: usize, period: usize) -> History {
        let mut room = self.room();
        let mut solver = Solver::new(&room);
        let record = |_| {
            for _ in 0..period {
                let _ = solver.step(&mut room);
            }
            let (grid, [u, v]) = (&room.problem.grid, &room.fields.velocity);
            let row = grid.shape.strides()[1];
            let centre = |&cell: &usize| [u[cell].midpoint(u[cell + 1]), v[cell].midpoint(v[cell + row])];
            grid.cells.iter().map(centre).collect()
        };
        History { velocities: (0..records).map(record).collect(), lines: room.problem.grid.lines }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::cfd::iteration::Limits;

    #[test]
    fn iteration_counts_do_not_grow() {
        for (trial, most) in [(Trial::HeatedCavity, 130), (Trial::Annex20, 330)] {
            let mut room = trial.room();
            let iterations = Solver::new(&room).solve(&mut room, Limits::default()).unwrap();
            println!("{trial:?}: {iterations}");
            assert!(iterations <= most, "{trial:?}: {iterations}");
        }
    }

    #[test]
    fn threads_do_not_change_the_fields() {
        let [alone, shared] = [1, 3].map(|threads| {
            let mut room = Room::new(cavities::heated_problem(1e6, 227));
            assert!(room.problem.grid.shape.gains_from_threads());
            let mut solver = Solver::new(&room).with_threads(threads);
            for _ in 0..3 {
                assert!(solver.step(&mut room).is_finite());
            }
            (room.fields.velocity, room.fields.pressure, room.fields.temperature)
        });
        assert!(alone.0[1].iter().any(|&speed| speed > 0.0));
        assert!(alone == shared);
    }
}
