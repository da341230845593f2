//! The stepping interface.

use std::sync::{Mutex, MutexGuard, PoisonError};

use netsim::bindings::time_of;
use netsim::{Step, Summary};
use pyo3::prelude::*;

use crate::{Run, parse, raise};

#[pyclass(frozen)]
pub struct Stepper {
    inner: Mutex<netsim::Stepper>,
    /// Of the zones, the links, the controls and the species.
    #[pyo3(get)]
    names: [Vec<String>; 4],
}

/// A stepper as it stood between two steps.
#[pyclass(frozen, module = "netsim")]
pub struct Checkpoint(netsim::Checkpoint);

/// A step's results, by quantity and then in the order of the names.
#[derive(IntoPyObject)]
struct Values {
    index: usize,
    time: Option<i64>,
    elapsed: f64,
    converged: bool,
    outdoor: [f64; 4],
    zones: [Vec<f64>; 3],
    links: [Vec<f64>; 4],
    controls: Vec<f64>,
    concentrations: Vec<Vec<f64>>,
}

fn values(step: &Step) -> Values {
    let zones = || {
        (0..)
            .map_while(|zone| step.zone(zone))
            .map(|zone| [zone.pressure, zone.temperature, zone.outdoor_air_changes])
    };
    let links = || {
        (0..)
            .map_while(|link| step.link(link))
            .map(|link| [link.mass_flow, link.forward, link.reverse, link.pressure_drop])
    };
    Values {
        index: step.index(),
        time: time_of(step),
        elapsed: step.elapsed(),
        converged: step.converged(),
        outdoor: [
            step.outdoor_temperature(),
            step.outdoor_pressure(),
            step.wind_speed(),
            step.wind_direction(),
        ],
        zones: std::array::from_fn(|quantity| zones().map(|zone| zone[quantity]).collect()),
        links: std::array::from_fn(|quantity| links().map(|link| link[quantity]).collect()),
        controls: (0..).map_while(|control| step.control(control)).collect(),
        concentrations: (0..zones().count()).map(|zone| step.concentrations(zone).to_vec()).collect(),
    }
}

impl Stepper {
    fn inner(&self) -> MutexGuard<'_, netsim::Stepper> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(py: Python, request: &str) -> PyResult<Self> {
        fn owned<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
            names.map(String::from).collect()
        }
        let run: Run = parse(request)?;
        let made = py.detach(|| {
            run.with(|model, simulation| {
                let names = [
                    owned(model.zone_names()),
                    owned(model.link_names()),
                    owned(model.control_names()),
                    owned(model.species_names()),
                ];
                Ok(Self { inner: Mutex::new(simulation.stepper()?), names })
            })
        });
        made.map_err(raise)
    }

    fn advance(&self, py: Python) -> Option<Values> {
        py.detach(|| self.inner().advance().as_ref().map(values))
    }

    fn step_count(&self) -> usize {
        self.inner().step_count()
    }

    fn summary(&self) -> Option<String> {
        self.inner().summary().map(Summary::to_json)
    }

    fn save(&self) -> Checkpoint {
        Checkpoint(self.inner().save())
    }

    fn restore(&self, checkpoint: &Checkpoint) -> PyResult<()> {
        self.inner().restore(&checkpoint.0).map_err(raise)
    }

    fn set_temperature(&self, zone: &str, celsius: Option<f64>) -> PyResult<()> {
        self.inner().set_temperature(zone, celsius).map_err(raise)
    }

    fn set_signal(&self, name: &str, value: Option<f64>) -> PyResult<()> {
        self.inner().set_signal(name, value).map_err(raise)
    }

    fn set_outdoor_temperature(&self, celsius: Option<f64>) -> PyResult<()> {
        self.inner().set_outdoor_temperature(celsius).map_err(raise)
    }

    fn set_wind(&self, speed: Option<f64>, direction: Option<f64>) -> PyResult<()> {
        self.inner().set_wind(speed, direction).map_err(raise)
    }
}
