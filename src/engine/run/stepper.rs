//! A run that another program takes step by step.

use std::fmt;
use std::sync::Arc;

use super::Simulation;
use super::batch::Batch;
use super::march::Marcher;
use super::pace::Pace;
use super::request::FixedWeather;
use super::running::Statistics;
use super::setup::Setup;
use super::tally::Tally;
use super::wind::Directions;
use crate::base::diagnostic::{Diagnostic, Error, no_such};
use crate::base::varying::Varying;
use crate::engine::coupling::LoopState;
use crate::engine::results::step::{Series, Step};
use crate::engine::results::summary::Summary;
use crate::model::network::{Network, Steps};

type OneLane<'a> = Marcher<'a, f64>;

self_cell::self_cell!(
    struct Engine {
        owner: Setup<'static>,
        #[not_covariant]
        dependent: OneLane,
    }
);

/// A run for co-simulation: set values, advance a step, and read its results.
///
/// The steps are those of the [`Simulation`] that it came from. A value that is set holds until it is set again, and
/// `None` gives it back to the model. What is set before the first step also shapes the state that the run starts from.
///
/// ```
/// use netsim::{Model, Simulation, Weather};
///
/// let model = Model::load("networks/house.json")?;
/// let weather = Weather::load("weather/greensboro.csv")?;
/// let mut stepper = Simulation::new(&model).weather(&weather).to(1, 1).stepper()?;
/// stepper.set_temperature("living", 23.0)?;
/// while let Some(step) = stepper.advance() {
///     let is_stuffy = step.zone(0).is_some_and(|living| living.outdoor_air_changes < 0.5);
///     stepper.set_signal("cooking", f64::from(is_stuffy))?;
/// }
/// assert_eq!(stepper.summary().unwrap().zones["living"].temperature.mean, 23.0);
/// # Ok::<(), netsim::Error>(())
/// ```
pub struct Stepper {
    engine: Engine,
    /// Its checkpoints share it, which tells them from another stepper's.
    identity: Arc<()>,
    state: Progress,
}

/// The results so far.
#[derive(Clone, Default)]
struct Progress {
    done: usize,
    latest: Option<Batch>,
    total: Tally,
    summary: Option<Summary>,
}

/// A [`Stepper`] as it stood between two steps. It lives in memory, and serves only the stepper that made it.
#[derive(Clone)]
pub struct Checkpoint {
    identity: Arc<()>,
    progress: Progress,
    building: LoopState<f64>,
    weather: FixedWeather,
    pace: Pace,
    statistics: Statistics<f64>,
    is_changed: bool,
}

impl Simulation<'_> {
    /// The run, to be taken step by step. Any wind may be set, so computed wind pressures are solved for all directions.
    ///
    /// # Errors
    /// As for [`Simulation::run`].
    pub fn stepper(&self) -> Result<Stepper, Error> {
        let setup = self.set_up(Directions::All)?.into_owned();
        let engine = Engine::new(setup, |setup| Marcher::new(setup.run(Series::All), Steps::Sequential));
        Ok(Stepper { engine, identity: Arc::new(()), state: Progress::default() })
    }
}

impl Stepper {
    /// Solves the next step. After the run's last there is none.
    pub fn advance(&mut self) -> Option<Step<'_>> {
        let (index, count) = (self.state.done, self.step_count());
        if index == count {
            return None;
        }
        self.engine.with_dependent_mut(|setup, marcher| {
            let batch = self.state.latest.insert(marcher.march(index..index + 1));
            self.state.total.absorb(std::mem::take(&mut batch.tally));
            if index + 1 == count {
                let mut summary = std::mem::take(&mut self.state.total).into_summary(&setup.run(Series::All));
                marcher.building.summarise(&mut summary);
                self.state.summary = Some(setup.complete(summary));
            }
        });
        self.state.done += 1;
        self.step()
    }

    /// The latest step, with every zone and link.
    pub fn step(&self) -> Option<Step<'_>> {
        self.state.latest.as_ref().map(|batch| batch.step(0, self.step_count()))
    }

    /// How many steps the run has.
    pub fn step_count(&self) -> usize {
        self.engine.borrow_owner().clock.len()
    }

    /// Of the whole run, once its last step is made. Its `weather` is as read, whatever was set.
    pub fn summary(&self) -> Option<&Summary> {
        self.state.summary.as_ref()
    }

    /// Keeps the run as it stands: its state, its results so far, and the values that are set.
    ///
    /// ```
    /// # let model = netsim::Model::load("networks/house.json")?;
    /// let mut stepper = netsim::Simulation::new(&model).duration(std::time::Duration::from_secs(60)).stepper()?;
    /// let before = stepper.save();
    /// let first = stepper.advance().and_then(|step| step.zone(0));
    /// stepper.restore(&before)?;
    /// assert_eq!(stepper.advance().and_then(|step| step.zone(0)), first);
    /// # Ok::<(), netsim::Error>(())
    /// ```
    #[must_use]
    pub fn save(&self) -> Checkpoint {
        self.engine.with_dependent(|_, marcher| Checkpoint {
            identity: self.identity.clone(),
            progress: self.state.clone(),
            building: marcher.building.save(),
            weather: marcher.imposed_weather,
            pace: marcher.pace,
            statistics: marcher.statistics.clone(),
            is_changed: marcher.is_changed,
        })
    }

    /// Goes back, or forward, to a checkpoint. With the same values set, the steps from there repeat bit for bit. A
    /// checkpoint may be restored any number of times.
    ///
    /// # Errors
    /// If another stepper saved it.
    pub fn restore(&mut self, checkpoint: &Checkpoint) -> Result<(), Error> {
        if !Arc::ptr_eq(&self.identity, &checkpoint.identity) {
            return Err(Diagnostic::new("another stepper saved this state; restore it on that one").into());
        }
        self.state.clone_from(&checkpoint.progress);
        self.change(|marcher| {
            marcher.building.restore(&checkpoint.building);
            (marcher.imposed_weather, marcher.pace) = (checkpoint.weather, checkpoint.pace);
            marcher.statistics.clone_from(&checkpoint.statistics);
            marcher.is_changed = checkpoint.is_changed;
        });
        Ok(())
    }

    /// Sets a zone's temperature, °C.
    ///
    /// # Errors
    /// If there is no such zone, if netsim solves its temperature, or if the value is impossible.
    pub fn set_temperature(&mut self, zone: &str, celsius: impl Into<Option<f64>>) -> Result<(), Error> {
        let (zones, celsius) = (&self.network().zones, celsius.into());
        let names = zones.iter().map(|each| each.name.as_str());
        let index =
            names.clone().position(|name| name == zone).ok_or_else(|| no_such("zone", zone, names))?;
        let (own, count, object) = (&zones[index], zones.len(), format!("zone {zone:?}"));
        if own.has_solved_temperature() {
            let message = "netsim solves its temperature; remove its \"heat\" or \"model\", or set a signal that heats it";
            return Err(Diagnostic::new(message).about(object).into());
        }
        check_within(celsius, (-100.0, 1500.0), object)?;
        self.change(|marcher| {
            marcher.building.imposed().temperatures.resize(count, None);
            marcher.building.imposed().temperatures[index] = celsius;
        });
        Ok(())
    }

    /// Sets the value of a schedule, or the output of a control, and so all that it drives.
    ///
    /// # Errors
    /// If there is none of that name, or if something that it drives cannot take the value.
    pub fn set_signal(&mut self, name: &str, value: impl Into<Option<f64>>) -> Result<(), Error> {
        let (network, value) = (self.network(), value.into());
        let schedules =
            network.named_schedules.iter().map(|(name, bounds)| (name.as_str(), *bounds)).zip(0..);
        let controls = network.controls.list.iter().map(|control| (control.name.as_str(), control.range()));
        let all = schedules.chain(controls.zip(network.schedules.len()..));
        let ((_, (mut least, most)), signal) = (all.clone().find(|((own, _), _)| *own == name))
            .ok_or_else(|| no_such("schedule or control", name, all.map(|((name, _), _)| name)))?;
        // Whether a link may be turned round was checked only if its signal is ever negative in the model.
        let varying = Varying::Signal(signal);
        if network.range(varying).0 >= 0.0 && network.links().any(|(.., link)| link.opening == varying) {
            least = least.max(0.0);
        }
        check_within(value, (least.max(-1e100), most.min(1e100)), format!("signal {name:?}"))?;
        let count = network.signal_count();
        self.change(|marcher| {
            marcher.building.imposed().signals.resize(count, None);
            marcher.building.imposed().signals[signal] = value;
        });
        Ok(())
    }

    /// Sets the outdoor temperature, °C.
    ///
    /// # Errors
    /// If the value is impossible.
    pub fn set_outdoor_temperature(&mut self, celsius: impl Into<Option<f64>>) -> Result<(), Error> {
        self.set_weather(|weather| weather.temperature = celsius.into())
    }

    /// Sets the station's wind speed in m/s, and the direction that it comes from.
    ///
    /// # Errors
    /// If a value is impossible.
    pub fn set_wind(
        &mut self,
        speed: impl Into<Option<f64>>,
        direction: impl Into<Option<f64>>,
    ) -> Result<(), Error> {
        self.set_weather(|weather| {
            (weather.wind_speed, weather.wind_direction) = (speed.into(), direction.into())
        })
    }

    fn set_weather(&mut self, set: impl FnOnce(&mut FixedWeather)) -> Result<(), Error> {
        self.change(|marcher| {
            let mut weather = marcher.imposed_weather;
            set(&mut weather);
            Error::check(weather.faults().map(Diagnostic::new).collect())?;
            marcher.imposed_weather = weather;
            Ok(())
        })
    }

    fn network(&self) -> &Network {
        &self.engine.borrow_owner().network
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut OneLane) -> T) -> T {
        self.engine.with_dependent_mut(|_, marcher| {
            marcher.is_changed = true;
            change(marcher)
        })
    }
}

fn check_within(value: Option<f64>, (least, most): (f64, f64), object: String) -> Result<(), Diagnostic> {
    let Some(value) = value.filter(|value| !(least..=most).contains(value)) else { return Ok(()) };
    Err(Diagnostic::new(format!("it cannot be set to {value:?}; give a value from {least:?} to {most:?}"))
        .about(object))
}

impl fmt::Debug for Stepper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper").field("done", &self.state.done).field("steps", &self.step_count()).finish()
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("done", &self.progress.done).finish()
    }
}
