//! `netsim solve`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Model, Series, Simulation, Units, Weather};

use super::progress::{Progress, WindProgress};
use super::weather_flags::WeatherFlags;
use super::{Failure, Outcome, load, overview, print, tell, values};

const CONSTANT: &str = "Constant weather (overrides the building file and the weather file)";
const TIME: &str = "Time";
const RESULTS: &str = "Results";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// The building file, or a CONTAM project
    model: PathBuf,
    /// Step through this weather file (EPW, CSV, WTH or MOS), in place of the model's own run
    #[arg(long, value_name = "FILE")]
    weather: Option<PathBuf>,
    /// Leave out air storage and inertia; on its own, make one steady solution in place of the model's own run
    #[arg(long)]
    steady: bool,
    /// Solve the airflow and nothing else
    #[arg(long)]
    airflow_only: bool,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Outdoor temperature, °C
    #[arg(long, value_name = "C", help_heading = CONSTANT)]
    temperature: Option<f64>,
    /// Barometric pressure at the site, Pa
    #[arg(long, value_name = "PA", help_heading = CONSTANT)]
    pressure: Option<f64>,
    /// Wind speed at 10 m over open ground, m/s
    #[arg(long, value_name = "M/S", help_heading = CONSTANT)]
    wind_speed: Option<f64>,
    /// Where the wind comes from, degrees clockwise from north
    #[arg(long, value_name = "DEGREES", help_heading = CONSTANT)]
    wind_direction: Option<f64>,

    /// The instant at which schedules are read without a weather file [default: "Mon 12:00"]
    #[arg(long, value_name = "DAY TIME", value_parser = values::instant_of_week, help_heading = TIME)]
    at: Option<(u32, Duration)>,
    /// The first day to run
    #[arg(long, value_name = "MM-DD", value_parser = values::month_and_day, help_heading = TIME)]
    from: Option<(u32, u32)>,
    /// The last day to run, included
    #[arg(long, value_name = "MM-DD", value_parser = values::month_and_day, help_heading = TIME)]
    to: Option<(u32, u32)>,
    /// The time step, such as 5min or 0.01s; weather is interpolated
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = TIME)]
    step: Option<Duration>,
    /// Run a transient from rest in constant weather for this long, such as 90s
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = TIME)]
    duration: Option<Duration>,

    /// The folder for the results [default: house.results for house.json]
    #[arg(long, value_name = "DIR", help_heading = RESULTS)]
    out: Option<PathBuf>,
    /// The series to write: none, zones.csv, or links.csv as well
    #[arg(long, value_enum, default_value = "zones", help_heading = RESULTS)]
    series: SeriesFlag,
    /// Print the summary as JSON in place of the table
    #[arg(long, help_heading = RESULTS)]
    json: bool,
    /// The units of the table, the series and the report; summary.json is always SI
    #[arg(long, value_enum, default_value = "si", help_heading = RESULTS)]
    units: Units,
    /// Write no report.html
    #[arg(long, help_heading = RESULTS)]
    no_report: bool,

    #[command(flatten)]
    weather_flags: WeatherFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SeriesFlag {
    None,
    Zones,
    All,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let (model, weather) =
        load(&arguments.model, arguments.weather.as_deref(), &arguments.weather_flags.options())?;
    let folder = arguments.out.clone().unwrap_or_else(|| arguments.model.with_extension("results"));
    let series = match arguments.series {
        SeriesFlag::None => Series::None,
        SeriesFlag::Zones => Series::Zones,
        SeriesFlag::All => Series::All,
    };
    let wind_progress = WindProgress::default();
    let mut simulation = simulation(arguments, &model, weather.as_ref());
    simulation.wind_watcher = Some(&wind_progress);
    let mut progress = Progress::start();
    let (summary, json) = simulation.write_files(&folder, series, &mut move |step| {
        progress.reach(step);
        ControlFlow::Continue(())
    })?;

    tell("warning", &summary.warnings);
    if arguments.json {
        print(&json)?;
    } else {
        let title = model.name().map_or_else(|| arguments.model.display().to_string(), String::from);
        let files = simulation.written_files(series, &summary).join(", ");
        print(&format!(
            "{}\nResults in {}: {files}",
            overview::of(&title, &summary, arguments.units),
            folder.display()
        ))?;
    }
    Ok(if summary.unconverged_steps == 0 { Outcome::Done } else { Outcome::Inaccurate })
}

fn simulation<'a>(arguments: &Arguments, model: &'a Model, weather: Option<&'a Weather>) -> Simulation<'a> {
    fn given<S, T>(run: S, value: Option<T>, set: impl FnOnce(S, T) -> S) -> S {
        match value {
            Some(value) => set(run, value),
            None => run,
        }
    }
    let mut run = Simulation::new(model).units(arguments.units).report(!arguments.no_report);
    run = given(run, weather, Simulation::weather);
    run = given(run, arguments.temperature, Simulation::temperature);
    run = given(run, arguments.pressure, Simulation::pressure);
    run = given(run, arguments.wind_speed, Simulation::wind_speed);
    run = given(run, arguments.wind_direction, Simulation::wind_direction);
    run = given(run, arguments.at, |run, (weekday, time)| run.at(weekday, time));
    run = given(run, arguments.from, |run, (month, day)| run.from(month, day));
    run = given(run, arguments.to, |run, (month, day)| run.to(month, day));
    run = given(run, arguments.step, Simulation::step);
    run = given(run, arguments.duration, Simulation::duration);
    run = given(run, arguments.threads, Simulation::threads);
    if arguments.steady {
        run = run.steady();
    }
    if arguments.airflow_only {
        run = run.airflow_only();
    }
    run
}
