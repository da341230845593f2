//! The commands, and what they share: printing and the exit status.

mod blower_door;
mod cfd_trial;
mod check;
mod convert;
mod cp;
mod example;
mod overview;
mod progress;
mod schema;
mod solve;
mod table;
mod values;
mod verify;
mod weather_flags;
mod wind_trial;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::{Model, Weather, WeatherOptions};
use clap::{Parser, Subcommand};

/// Multizone building airflow: pressures, flows and air changes, steady or through a year of weather.
#[derive(Parser)]
#[command(name = "netsim", version, after_help = "To get started: netsim example house")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a building: steady, through a weather file, or as a short transient
    Solve(Box<solve::Arguments>),
    /// Check a building file, and warn of likely modelling mistakes
    Check(check::Arguments),
    /// Run a pressurisation test: n50, q50, leakage area and flow exponent
    BlowerDoor(blower_door::Arguments),
    /// Print and draw the facades' wind pressure coefficients, and compute those that follow from the site
    Cp(cp::Arguments),
    /// Write a CONTAM project as a building file
    Convert(convert::Arguments),
    /// List the bundled example buildings, or write one out with weather
    Example(example::Arguments),
    /// Run the verification cases, and print the results beside their references
    Verify(verify::Arguments),
    /// Print the JSON Schema of the building file, for completion in editors
    Schema,
    #[command(hide = true)]
    CfdTrial(cfd_trial::Arguments),
    #[command(hide = true)]
    WindTrial(wind_trial::Arguments),
}

/// How a command that ran to its end came out.
enum Outcome {
    Done,
    /// A step did not converge, or a verification case is off.
    Inaccurate,
}

/// Why a command could not run: a message for each mistake.
#[derive(Debug)]
struct Failure(Vec<String>);

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self(error.diagnostics().iter().map(ToString::to_string).collect())
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self(vec![message])
    }
}

/// Runs the `netsim` program on a command line, whose first word is the program's name. It prints as the program
/// does, and returns its exit status.
pub fn run_command(line: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let command = match Arguments::try_parse_from(line) {
        Ok(arguments) => arguments.command,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    // If another handler is in place, the next run clears up instead.
    let _ = ctrlc::set_handler(|| crate::output::abandon_unfinished(|| std::process::exit(130)));
    let result = match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Example(arguments) => example::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::BlowerDoor(arguments) => blower_door::run(&arguments),
        Command::Cp(arguments) => cp::run(&arguments),
        Command::WindTrial(arguments) => wind_trial::run(&arguments),
        Command::Schema => schema::run(),
        Command::CfdTrial(arguments) => cfd_trial::run(&arguments),
    };
    match result {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::Inaccurate) => 1,
        Err(Failure(messages)) => {
            tell("error", messages);
            2
        }
    }
}

/// Loads a building and its weather, and reports the mistakes of both together.
fn load(
    model: &Path,
    weather: Option<&Path>,
    options: &WeatherOptions,
) -> Result<(Model, Option<Weather>), Failure> {
    match (Model::load(model), weather.map(|path| Weather::load_with(path, options)).transpose()) {
        (Ok(model), Ok(weather)) => Ok((model, weather)),
        (model, weather) => {
            let errors = model.err().into_iter().chain(weather.err());
            Err(Failure(errors.flat_map(|error| Failure::from(error).0).collect()))
        }
    }
}

/// Prints to standard output. A reader that has left, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Prints labelled messages to standard error. If that fails, there is nowhere left to say so.
fn tell(label: &str, messages: impl IntoIterator<Item = impl Display>) {
    let mut out = io::stderr().lock();
    for message in messages {
        let _ = writeln!(out, "{label}: {message}");
    }
}

/// "1 zone", "2 zones".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
