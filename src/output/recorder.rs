//! The series in memory, with the columns that their files have.

use super::series::Table;
use crate::base::units::ShownUnit;
use crate::engine::results::step::{Series, Step};
use crate::engine::run::Simulation;

/// One series, such as `zones`.
pub struct Recorded {
    pub name: &'static str,
    pub headings: Vec<String>,
    /// The values of each step in turn, one for each heading.
    pub values: Vec<f64>,
    table: Table,
    units: Vec<ShownUnit>,
}

#[derive(Default)]
pub struct Recorder {
    /// The time of each step, as [`time_of`] gives it.
    pub times: Vec<i64>,
    pub elapsed: Vec<f64>,
    pub converged: Vec<bool>,
    pub tables: Vec<Recorded>,
    /// Whether the run is too long to keep in memory.
    pub is_full: bool,
}

impl Recorder {
    pub fn new(simulation: &Simulation, series: Series) -> Self {
        let recorded = |table: Table| {
            let (headings, units) = table.columns(series, simulation);
            Recorded {
                name: table.file_name().trim_end_matches(".csv"),
                headings,
                values: Vec::new(),
                table,
                units,
            }
        };
        Self { tables: Table::of(series, simulation).into_iter().map(recorded).collect(), ..Self::default() }
    }

    pub fn add(&mut self, step: &Step) {
        self.times.extend(time_of(step));
        self.elapsed.push(step.elapsed());
        self.converged.push(step.converged());
        for Recorded { values, table, units, .. } in &mut self.tables {
            self.is_full |=
                step.index() == 0 && values.try_reserve_exact(step.count() * units.len()).is_err();
            let mut units = units.iter();
            table.values(step, |value| values.extend(units.next().map(|unit| unit.convert(value))));
        }
    }
}

/// The step's time in milliseconds since 1970 on the weather's clock, if the run has dates.
pub fn time_of(step: &Step) -> Option<i64> {
    step.time().map(|time| time.and_utc().timestamp_millis())
}
