//! What the user asks of a run, and how that changes the model's own run.

use std::time::Duration;

use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::outdoor::Outdoor;
use crate::base::text::time::date_in_any_year;
use crate::model::network::{ACCURACIES, RunSettings, Stepping};
use crate::model::weather::{Period, Weather};

/// What the user asked for.
#[derive(Clone, Debug, Default)]
pub(super) struct Request<'a> {
    pub weather: Option<&'a Weather>,
    pub fixed_weather: FixedWeather,
    pub times: RunSettings,
}

/// Values that replace those of the model or the weather file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FixedWeather {
    pub temperature: Option<f64>,
    pub pressure: Option<f64>,
    pub wind_speed: Option<f64>,
    pub wind_direction: Option<f64>,
}

impl FixedWeather {
    pub fn over(&self, outdoor: Outdoor) -> Outdoor {
        Outdoor {
            temperature: self.temperature.unwrap_or(outdoor.temperature),
            pressure: self.pressure.unwrap_or(outdoor.pressure),
            wind_speed: self.wind_speed.unwrap_or(outdoor.wind_speed),
            wind_direction: self.wind_direction.unwrap_or(outdoor.wind_direction),
            ..outdoor
        }
    }

    pub fn faults(&self) -> impl Iterator<Item = String> {
        let limits = [
            ("outdoor temperature", self.temperature, -100.0, 100.0, "°C"),
            ("barometric pressure", self.pressure, 30_000.0, 120_000.0, "Pa"),
            ("wind speed", self.wind_speed, 0.0, 120.0, "m/s"),
            ("wind direction", self.wind_direction, -360.0, 720.0, "degrees"),
        ];
        limits.into_iter().filter_map(|(name, value, least, most, unit)| {
            let value = value.filter(|value| !(least..=most).contains(value))?;
            let hint = match unit {
                "°C" if (200.0..340.0).contains(&value) => "; that is probably kelvin",
                "Pa" if (30.0..120.0).contains(&value) => "; that is probably kPa",
                "Pa" if (300.0..1200.0).contains(&value) => "; that is probably hPa",
                _ => "",
            };
            Some(format!("the {name} is {value}{hint}; give it in {unit}, from {least} to {most}"))
        })
    }
}

impl Request<'_> {
    /// The run to make, given the model's `own`. It names a weather file only if that has to be read.
    pub fn settle(&self, own: &RunSettings) -> Result<RunSettings, Error> {
        let (stepping, accuracy) =
            (self.times.stepping.or(own.stepping), self.times.accuracy.or(own.accuracy));
        let run = RunSettings { stepping, accuracy, ..self.over(own) };
        Error::check(self.faults(&run, own))?;
        Ok(run)
    }

    fn over(&self, own: &RunSettings) -> RunSettings {
        let asked = self.times.clone();
        if self.weather.is_some() {
            // That the model's own run is one steady solution says nothing of how it should step.
            let steps_steadily = own.steady && (own.weather.is_some() || own.has_days());
            return RunSettings { steady: asked.steady || steps_steadily, ..asked };
        }
        let run = RunSettings {
            at: asked.at.or(own.at),
            date: own.date,
            special_day: own.special_day.filter(|_| asked.at.is_none()),
            ..asked
        };
        if run.duration.is_some() || (run.steady && !run.has_days() && run.step.is_none()) {
            return run;
        }
        RunSettings {
            weather: own.weather.clone(),
            period: changed(own.period, run.period),
            step: run.step.or(own.step),
            steady: run.steady || own.steady,
            duration: own.duration,
            ..run
        }
    }

    fn faults(&self, run: &RunSettings, own: &RunSettings) -> Vec<Diagnostic> {
        const DAY: Duration = Duration::from_secs(86_400);
        let (weather, duration) = (self.weather.is_some() || run.weather.is_some(), run.duration.is_some());
        let too_short = |span: Option<Duration>| span.is_some_and(|span| span < Duration::from_micros(1));
        let rules = [
            (
                weather && duration,
                "a duration is for constant weather; with a weather file, choose days instead",
            ),
            (run.steady && duration, "a steady run has no duration; leave out one of the two"),
            (
                weather && self.times.at.is_some(),
                "a weather file sets the time of each step; leave out the instant, or ask for one steady solution",
            ),
            (
                !weather && run.has_days() && (duration || !own.has_days()),
                "a first or last day needs a weather file; give one",
            ),
            (
                !weather && !duration && !run.has_days() && run.step.is_some(),
                "a time step needs a weather file or a duration; give one",
            ),
            (too_short(run.step) || too_short(run.duration), "a time step or duration must be at least 1 µs"),
            (
                run.accuracy.is_some_and(|accuracy| !(ACCURACIES.0..=ACCURACIES.1).contains(&accuracy)),
                "the accuracy is a share, such as 0.01 for 1 %; give one from 1e-6 to 0.1",
            ),
            (
                self.times.accuracy.is_some() && run.stepping == Some(Stepping::Fixed),
                "fixed steps have no accuracy to set; leave it out, or use auto stepping",
            ),
            (run.duration.is_some_and(|span| span > DAY * 36_600), "a duration must be at most 100 years"),
            (
                run.at.is_some_and(|(weekday, time)| weekday > 6 || time > DAY),
                "an instant is a weekday from 0 (Monday) to 6, and a time of day up to 24:00",
            ),
            (
                [run.period.from, run.period.to]
                    .into_iter()
                    .flatten()
                    .any(|day| date_in_any_year(day).is_none()),
                "a first or last day must be a month and a day that exist",
            ),
        ];
        let broken = rules.into_iter().filter(|rule| rule.0).map(|rule| rule.1.to_owned());
        broken.chain(self.fixed_weather.faults()).map(Diagnostic::new).collect()
    }
}

/// The model's period with the days that were asked for, which are whole.
fn changed(own: Period, asked: Period) -> Period {
    // A new first day after the model's last runs to the year's end, and not on around it; and the reverse.
    let kept = Period { from: asked.from.or(own.from), to: asked.to.or(own.to), ..own };
    let own = if kept.wraps() && !own.wraps() { Period::default() } else { own };
    Period {
        from: asked.from.or(own.from),
        to: asked.to.or(own.to),
        start_time: own.start_time.filter(|_| asked.from.is_none()),
        end_time: own.end_time.filter(|_| asked.to.is_none()),
    }
}
