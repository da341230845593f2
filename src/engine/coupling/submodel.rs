//! The one interface between the airflow network and all that is coupled to it.
//!
//! A submodel sets out from its accepted state, and makes a trial of the step on the air that it is shown. The trial
//! gives named values, such as a zone's temperature, which the air depends on. The driver repeats both until the
//! values that the air was solved with are those that come back. Only then is the trial accepted.

use std::any::Any;
use std::sync::Arc;

use super::Context;
use super::air::{AirView, Fractions};
use super::verdict::{Estimate, Failure, Status};
use crate::base::numerics::relaxation::Course;
use crate::engine::results::shaft::Station;
use crate::engine::results::summary::Summary;
use crate::engine::transport::Mesh;
use crate::model::network::Network;

/// A type of submodel. `submodels.rs` lists them all.
pub(super) struct Kind {
    /// The second argument says whether only the airflow is asked for.
    pub role: fn(&Network, bool) -> Role,
    pub new: for<'a> fn(Context<'a>, &'a Mesh) -> Box<dyn Submodel + 'a>,
}

/// What a submodel does in a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Absent,
    /// It only rides on the air, so it may follow behind steps that were solved in any order.
    Follows,
    /// The air or a control depends on it, so they are solved together, a step at a time.
    Acts,
}

pub(super) trait Submodel: Send + Sync {
    /// Whether it gives the air of its zones' cells and paths in the mesh. Such submodels make their trials first, since
    /// the others ride on that air.
    fn divides_zones(&self) -> bool {
        false
    }

    /// Takes its state from the air at the run's start. This is repeated as that air becomes better known.
    fn start(&mut self, air: &mut AirView);

    /// Begins its results, once all submodels have started.
    fn accept_start(&mut self, _air: &AirView) {}

    /// For one that follows behind: the next step's air set out from this, and not from the end of the step before.
    fn resume(&mut self, _air: &AirView) {}

    /// A trial of the step from the accepted state. It may be repeated on other air.
    fn try_step(&mut self, air: &mut AirView, inner_steps: InnerSteps) -> Status;

    /// Adds the values that the air depends on, as the latest trial found them. Their names never change.
    fn found(&self, _values: &mut Vec<Value>) {}

    /// Turns the values that the driver assumes, in place of those that it found, into what the solver is given.
    fn impose(&mut self, _assumed: &[Value], _air: &AirView, _set: &mut dyn FnMut(Variable, f64)) {}

    /// Gives each of its zones the temperature of all its air, through the latest trial, °C.
    fn temperatures(&self, _set: &mut dyn FnMut(usize, Course)) {}

    /// Estimates the error of the latest trial of an inner step, which was on this air. The step began with a forecast:
    /// a trial on the air of its start, which [`AirStep::is_forecast`](crate::engine::transport::AirStep::is_forecast)
    /// marks. A trial that is its own forecast has only the error of the submodel's scheme.
    fn error(&self, air: &AirView) -> Option<Estimate>;

    /// The air of the latest trial at a height above a zone's level, if it divides that zone.
    fn layer(&self, _zone: usize, _height: f64) -> Option<Layer> {
        None
    }

    /// Goes back to its first guess, before the driver seeks agreement under new conditions.
    fn guess(&mut self) {}

    /// Improves on that guess once the air agrees with it, and says what the driver must do next. `conductance` gives
    /// that of a link and all beyond it, as seen from one of its ends, kg/(s Pa).
    fn refine(&mut self, _conductance: &dyn Fn(usize, usize) -> f64) -> Result<Next, Failure> {
        Ok(Next::Done)
    }

    /// The share by which its results may jump between trials that are nearly alike. No control can do better.
    fn precision(&self) -> f64 {
        0.0
    }

    /// Whether its steady state may have to be reached through time, in trials of [`InnerSteps::Over`].
    fn may_need_false_time(&self) -> bool {
        false
    }

    /// Sets out from such a trial, which took these seconds. It fails unless it has come to rest.
    fn advance_false_time(&mut self, _seconds: f64) -> Status {
        Ok(())
    }

    /// Makes the latest trial, which was on this air, the state, and adds it to the results.
    fn accept(&mut self, air: &AirView);

    /// Fills its columns of the accepted step.
    fn series(&self, _fractions: &Fractions, _row: &mut SeriesRow) {}

    fn summarise(&self, fractions: &Fractions, summary: &mut Summary);

    /// All that the steps so far have changed, results and first guesses included. It is called between steps.
    fn save(&self) -> Saved;

    /// `saved` comes from this submodel's own [`Submodel::save`].
    fn restore(&mut self, saved: &Saved);
}

/// Something that the airflow solver is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    /// Of a zone, °C.
    Temperature(usize),
    /// The gas constant of a zone's air, over that of dry air.
    GasFactor(usize),
    OutdoorGasFactor,
    /// What sources add to a zone's air, kg/s.
    MassSource(usize),
    /// Where a link meets a divided zone, K. The ports of the shafts come first, and then those of the CFD rooms.
    PortTemperature(usize),
    /// The height of the zone's mean air by which the pressure at that port is lower than in well-mixed air, m.
    PortHead(usize),
    /// A flow that the solver takes as fixed, by its signal, kg/s.
    Flow(usize),
}

/// One number on which a submodel and the air must agree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub variable: Variable,
    /// The zone to name if they do not.
    pub zone: usize,
    /// Scaled so that a change of 1 moves the air about as much as 1 K in a zone does.
    pub scaled: f64,
    /// How much a disagreement on it counts.
    pub weight: f64,
}

impl Value {
    pub fn new(variable: Variable, zone: usize, scaled: f64) -> Self {
        Self { variable, zone, scaled, weight: 1.0 }
    }
}

/// The air at one height in a divided zone.
pub(super) struct Layer {
    /// °C
    pub temperature: f64,
    /// As for [`Variable::PortHead`], m.
    pub head: f64,
    /// The cells of the mesh there, each with its share.
    pub cells: Vec<(usize, f64)>,
}

/// How a trial divides the step, in a submodel that does so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InnerSteps {
    /// As its accuracy needs.
    Choose,
    /// As the last trial did, which keeps the search for agreement smooth.
    Keep,
    /// The same, by a submodel that follows behind the air, so that the trial is its own forecast.
    Alone,
    /// One false step of this many seconds, on the way to a steady state.
    Over(f64),
}

/// What a submodel asks of the driver after [`Submodel::refine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Next {
    Done,
    /// To seek agreement again.
    Agree,
    /// The same, to the digits that the submodel's own iteration needs.
    AgreeFinely,
}

/// The submodels' columns in one step of the series. Those that are not wanted are empty.
pub(crate) struct SeriesRow<'a> {
    pub concentrations: &'a mut [f64],
    pub stations: &'a [Station],
    pub profiles: &'a mut [f64],
    pub storeys: &'a mut [f64],
}

/// A submodel's state, of a type that only it knows.
#[derive(Clone)]
pub(super) struct Saved(Arc<dyn Any + Send + Sync>);

impl Saved {
    pub fn new(state: impl Any + Send + Sync) -> Self {
        Self(Arc::new(state))
    }

    pub fn get<T: Any>(&self) -> &T {
        self.0.downcast_ref().expect("a submodel is restored from its own state")
    }
}
