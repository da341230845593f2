//! `netsim sweep`

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::progress::Progress;
use super::{Failure, Outcome, counted, print, tell};
use crate::base::text::columns::{aligned, row};
use crate::base::text::number::significant;
use crate::input::options::RunOptions;
use crate::study::{self, Findings, Format, Given, Request, Source, Study};

const CASES: &str = "Cases";
const RESULTS: &str = "Results";
const MOST_ROWS: usize = 12;
const MOST_FAILURES: usize = 3;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// The building file, or a CONTAM project
    model: PathBuf,
    /// The weather; several files make it an input
    #[arg(long, value_name = "FILE", num_args = 1..)]
    weather: Vec<String>,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// An input and its values: 1,2,3 or 1..3:5, or with --samples 1..3 or normal(2,0.5); may be repeated.
    /// PATH is like zones.hall.volume, may hold *, and multiplies as scale(PATH)
    #[arg(long, value_name = "PATH=VALUES", value_parser = input, help_heading = CASES)]
    vary: Vec<(String, String)>,
    /// A table with a path over each column, and a row for each case
    #[arg(long, value_name = "CSV", help_heading = CASES)]
    cases: Option<PathBuf>,
    /// Draw this many cases by Latin hypercube, in place of the grid of all values
    #[arg(long, value_name = "N", help_heading = CASES)]
    samples: Option<usize>,
    /// The seed of the samples
    #[arg(long, value_name = "N", default_value_t = 0, requires = "samples", help_heading = CASES)]
    seed: u64,

    /// A result to keep, as its path in summary.json; may hold *, and may be repeated [default: air changes and more]
    #[arg(long, value_name = "PATH", help_heading = RESULTS)]
    output: Vec<String>,
    /// The folder for the results [default: house.sweep for house.json]
    #[arg(long, value_name = "DIR", help_heading = RESULTS)]
    out: Option<PathBuf>,
    /// The format of the table
    #[arg(long, value_enum, default_value = "csv", help_heading = RESULTS)]
    format: Format,
    /// Print study.json in place of the overview
    #[arg(long, help_heading = RESULTS)]
    json: bool,

    #[command(flatten)]
    options: RunOptions,
}

fn input(text: &str) -> Result<(String, String), String> {
    let (path, values) =
        text.split_once('=').ok_or("write the path, then = and its values, as in zones.hall.volume=20,30")?;
    Ok((path.into(), values.into()))
}

fn request(arguments: &Arguments) -> Request {
    let (weather, varied) = match &arguments.weather[..] {
        [] => (None, None),
        [file] => (Some(Source::File(file.into())), None),
        files => (
            None,
            Some((
                "weather".to_owned(),
                Given::List(files.iter().map(|file| file.as_str().into()).collect()),
            )),
        ),
    };
    let others = arguments.vary.iter().map(|(path, values)| (path.clone(), Given::Text(values.clone())));
    Request {
        model: Source::File(arguments.model.clone()),
        weather,
        vary: varied.into_iter().chain(others).collect(),
        cases: arguments.cases.clone().map(Source::File),
        samples: arguments.samples,
        seed: arguments.seed,
        outputs: arguments.output.clone(),
        options: arguments.options.clone(),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let folder = arguments.out.clone().unwrap_or_else(|| arguments.model.with_extension("sweep"));
    let mut study = Study::open(request(arguments), &folder, arguments.format)?;
    let (cases, mut progress) = (study.case_count(), Progress::start("case"));
    let done = cases - study.pending().len();
    tell(
        "note",
        (done > 0).then(|| format!("going on with an unfinished study; {done} of {cases} cases are done")),
    );
    study.run(arguments.threads, move |done| {
        progress.reach(done, cases);
        ControlFlow::Continue(())
    })?;
    let findings = study.finish(None)?;
    tell("warning", &findings.warnings);
    tell(
        "warning",
        findings
            .failures
            .iter()
            .take(MOST_FAILURES)
            .map(|(case, error)| format!("case {case} failed: {error}")),
    );
    let files = study::file_names(arguments.format).join(", ");
    print(&if arguments.json {
        findings.to_json()
    } else {
        format!("{}\nResults in {}: {files}", overview(&findings), folder.display())
    })?;
    Ok(if findings.failed_cases + findings.unconverged_cases == 0 {
        Outcome::Done
    } else {
        Outcome::Inaccurate
    })
}

fn overview(findings: &Findings) -> String {
    let spreads = findings.outputs.iter().take(MOST_ROWS).map(|(name, spread)| {
        let first = spread.inputs.iter().max_by(|a, b| a.1.share.total_cmp(&b.1.share));
        let first = first
            .map_or("-".into(), |(input, influence)| format!("{input} ({:.0} %)", 100.0 * influence.share));
        [
            vec![name.clone()],
            [spread.p5, spread.median, spread.p95].map(|value| significant(value, 3)).to_vec(),
            vec![first],
        ]
        .concat()
    });
    let rows: Vec<_> = [row(&["Output", "5 %", "median", "95 %", "Explains most of the variance"])]
        .into_iter()
        .chain(spreads)
        .collect();
    let verdict = match (findings.failed_cases, findings.unconverged_cases) {
        (0, 0) => "all converged".to_owned(),
        (failed, unconverged) => {
            format!("{failed} failed and {unconverged} did not converge; the table marks them")
        }
    };
    format!(
        "{}: {verdict}.\n\n{}",
        counted(findings.cases, "case"),
        if rows.len() > 1 { aligned(&rows) } else { String::new() }
    )
}
