//! `netsim cp`

use std::path::PathBuf;

use super::progress::WindProgress;
use super::{Failure, Outcome, counted, print, tell};
use crate::base::text::columns::aligned;
use crate::base::text::number::fixed;
use crate::base::threads::thread_count;
use crate::model::Model;
use crate::model::network::Network;
use crate::output::cp::{CpResults, FacadeCp, Shown};
use crate::physics::wind::field::Method;
use crate::physics::wind::{ComputedWind, CpTable, WindPressure, WindRequest};

/// The number of wind directions for a model whose facades all have tables or correlations.
const DIRECTIONS: usize = 12;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// The building file, or a CONTAM project
    model: PathBuf,
    /// The wind of the picture and the VTK field, degrees clockwise from north [default: the model's own]
    #[arg(long, value_name = "DEGREES")]
    wind_direction: Option<f64>,
    /// In place of the model's own method
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The folder for the results [default: terrace.results for terrace.json]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let model = Model::load(&arguments.model)?;
    let (network, file) = (&model.network, arguments.model.display());
    if network.facades.iter().all(|facade| matches!(facade.wind, WindPressure::Fixed(_))) {
        return Err(format!(
            "{file}: no facade has a \"cp\"; `netsim example terrace` shows how to compute one"
        )
        .into());
    }
    let degrees = arguments.wind_direction.unwrap_or(network.outdoor.wind_direction);
    if !(-360.0..=720.0).contains(&degrees) {
        return Err(format!("--wind-direction is {degrees}; give degrees from 0 to 360").into());
    }
    let (degrees, threads, mut wind) =
        (degrees.rem_euclid(360.0) + 0.0, thread_count(arguments.threads)?, network.computed_wind.clone());
    let solve = |wind: &mut ComputedWind| {
        wind.site.settings.method = arguments.method.unwrap_or(wind.site.settings.method);
        let needed = vec![true; wind.directions];
        wind.solve(&WindRequest {
            needed,
            shown: Some(degrees),
            threads,
            watcher: Some(&WindProgress::default()),
        })
    };
    let table = wind.as_mut().map(solve).transpose().map_err(|message| format!("{file}: {message}"))?;
    let mut results = results(network, table.as_ref());
    results.warnings.splice(..0, model.warnings().iter().map(ToString::to_string));
    let shown =
        wind.as_ref().zip(table.as_ref().and_then(|table| table.shown.as_ref())).map(|(wind, solution)| {
            let names =
                wind.facades.iter().map(|facade| network.facades[facade.index].name.as_str()).collect();
            Shown { wind, degrees, solution, names }
        });
    let title = super::title(&model, &arguments.model);
    let folder = arguments.out.clone().unwrap_or_else(|| arguments.model.with_extension("results"));
    let files = results.write(&folder, &title, shown.as_ref())?;
    tell("warning", &results.warnings);
    if arguments.json {
        print(&serde_json::to_string_pretty(&results).map_err(|error| error.to_string())?)?;
    } else {
        let method = wind.as_ref().map_or(String::new(), |wind| method(wind, results.solved));
        let heading = format!("{title}: Cp by the direction that the wind comes from");
        print(&format!(
            "{heading}\n\n{}{method}Results in {}: {}",
            text(&results),
            folder.display(),
            files.join(", ")
        ))?;
    }
    Ok(Outcome::Done)
}

fn results(network: &Network, table: Option<&CpTable>) -> CpResults {
    let count = network.computed_wind.as_ref().map_or(DIRECTIONS, |wind| wind.directions);
    let directions: Vec<f64> = (0..count).map(|direction| 360.0 * direction as f64 / count as f64).collect();
    let winds = network.wind_pressures(table.map_or(Vec::new(), |table| table.rows.clone()));
    let facades = network.facades.iter().zip(winds).filter_map(|(facade, wind)| {
        let WindPressure::Coefficient { profile, azimuth, .. } = wind else { return None };
        let cp = directions.iter().map(|degrees| profile.at(degrees - azimuth)).collect();
        Some((
            facade.name.clone(),
            FacadeCp { computed: matches!(facade.wind, WindPressure::Computed { .. }), cp },
        ))
    });
    CpResults {
        facades: facades.collect(),
        directions,
        cells: network.computed_wind.as_ref().map_or(0, |wind| wind.site.cells.lattice.count()),
        solved: table.map_or(0, |table| table.solved),
        warnings: table.map_or(Vec::new(), |table| table.warnings.clone()),
    }
}

fn text(results: &CpResults) -> String {
    let block = |first: usize| {
        let columns = || (first..results.directions.len()).take(DIRECTIONS);
        let headings = ["Facade".into()]
            .into_iter()
            .chain(columns().map(|column| format!("{:.0}°", results.directions[column])));
        let rows = results.facades.iter().map(|(name, facade)| {
            [name.clone()].into_iter().chain(columns().map(|column| fixed(facade.cp[column], 2))).collect()
        });
        aligned(&[headings.collect()].into_iter().chain(rows).collect::<Vec<_>>()) + "\n"
    };
    (0..results.directions.len()).step_by(DIRECTIONS).map(block).collect()
}

fn method(wind: &ComputedWind, solved: usize) -> String {
    let site = &wind.site;
    let far = if wind.left_out > 0 {
        format!(" ({} more are too far away to matter)", wind.left_out)
    } else {
        String::new()
    };
    format!(
        "Computed for the wind at roof height, by the {} method: {}{far}, {} cells from {} m.\n{}\n",
        if site.settings.method == Method::Fast { "fast" } else { "refined" },
        counted(site.buildings.len(), "building"),
        site.cells.lattice.count(),
        crate::base::text::number::significant(site.cell, 2),
        if solved == 0 {
            "All directions came from the cache.".into()
        } else {
            format!("Solved {}.", counted(solved, "direction"))
        },
    )
}
