//! The commands, and what they share: printing and the exit status.

mod blower_door;
mod cfd_trial;
mod check;
mod completions;
mod convert;
mod cp;
mod example;
mod overview;
mod progress;
mod schema;
mod signals;
mod solve;
mod sweep;
mod verify;
mod wind_trial;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use clap::{Parser, Subcommand};

use crate::base::diagnostic::{Diagnostic, Error};
use crate::input::weather::WeatherOptions;
use crate::model::Model;
use crate::model::weather::Weather;

/// Multizone building airflow: pressures, flows and air changes, steady or through a year of weather.
#[derive(Parser)]
#[command(name = "netsim", version, after_help = examples(&[
    "example house",
    "solve house.json --weather greensboro.csv",
    "solve --help",
]))]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a building: steady, through a weather file, or as a short transient
    #[command(after_help = examples(&["solve house.json --temperature -10 --wind-speed 6", "solve house.json --weather greensboro.csv", "solve house.json --weather greensboro.csv --from 01-03 --to 01-04 --step 5min --series all"]))]
    Solve(Box<solve::Arguments>),
    /// Run many variants of a building: on a grid, from a table of cases, or by Latin hypercube
    #[command(after_help = examples(&["sweep house.json --weather greensboro.csv sand-point.csv --vary \"scale(elements.wall-per-m2.area)=0.5,1,2\"", "sweep house.json --weather greensboro.csv --vary \"zones.*.temperature=normal(20,1.5)\" --samples 20"]))]
    Sweep(Box<sweep::Arguments>),
    /// Check a building file, and warn of likely modelling mistakes
    #[command(after_help = examples(&["check house.json"]))]
    Check(check::Arguments),
    /// Run a pressurisation test: n50, q50, leakage area and flow exponent
    #[command(after_help = examples(&["blower-door house.json --seal kitchen-vent --envelope-area 260"]))]
    BlowerDoor(blower_door::Arguments),
    /// Print and draw the facades' wind pressure coefficients, and compute those that follow from the site
    #[command(after_help = examples(&["cp house.json"]))]
    Cp(cp::Arguments),
    /// Write a CONTAM project as a building file
    #[command(after_help = examples(&["convert Hospital.prj --out hospital.json"]))]
    Convert(convert::Arguments),
    /// List the bundled example buildings, or write one out with weather
    #[command(after_help = examples(&["example", "example office --out office"]))]
    Example(example::Arguments),
    /// Run the verification cases, and print the results beside their references
    #[command(after_help = examples(&["verify flow-test-1"]))]
    Verify(verify::Arguments),
    /// Print the JSON Schema of the building file, for completion in editors
    #[command(after_help = examples(&["schema > netsim.schema.json"]))]
    Schema,
    /// Print a script that completes netsim's commands and flags in a shell
    #[command(after_help = examples(&["completions bash > netsim.bash"]))]
    Completions(completions::Arguments),
    #[command(hide = true)]
    CfdTrial(cfd_trial::Arguments),
    #[command(hide = true)]
    WindTrial(wind_trial::Arguments),
}

fn examples(lines: &[&str]) -> String {
    lines.iter().fold("Examples:".into(), |text, line| format!("{text}\n  netsim {line}"))
}

/// How a command that ran to its end came out.
enum Outcome {
    Done,
    /// A step did not converge, a study's case failed, or a verification case is off.
    Inaccurate,
}

/// Why a command could not run: a message for each mistake.
#[derive(Debug)]
struct Failure(Vec<String>);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.diagnostics().iter().map(ToString::to_string).collect())
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        diagnostic.to_string().into()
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
    signals::clear_up_when_stopped();
    let result = match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments),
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

/// The building's name, or else its file's.
fn title(model: &Model, file: &Path) -> String {
    model.name().map_or_else(|| file.display().to_string(), String::from)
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
