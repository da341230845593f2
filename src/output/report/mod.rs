//! `report.html`: one file with the results as JSON, the scripts in `page/` that draw them, and Plotly.

mod contents;
mod history;

pub(super) use self::history::History;
use super::xml::escaped;
use crate::{Simulation, Summary};

pub(super) const FILE: &str = "report.html";
pub(super) const MARK: &str = "<meta name=\"generator\" content=\"netsim\">";

const SCRIPTS: [&str; 6] = [
    include_str!("page/common.js"),
    include_str!("page/overview.js"),
    include_str!("page/section.js"),
    include_str!("page/zone.js"),
    include_str!("page/building.js"),
    include_str!("page/main.js"),
];

/// `pictures` are the `svg` elements of the CFD rooms.
pub(super) fn page(
    simulation: &Simulation,
    summary: &Summary,
    history: &History,
    pictures: &[String],
) -> String {
    let file = simulation.model.file.as_deref().and_then(|file| Some(file.file_name()?.to_string_lossy()));
    let title = summary.name.as_deref().or(file.as_deref()).unwrap_or("Building");
    // No "<" may reach the parser of HTML, or a name could end the script.
    let results = contents::of(simulation, summary, history).to_string().replace('<', "\\u003c");
    // The crate adds MathJax after Plotly, and the report has no formulas.
    let libraries = plotly::Plot::offline_js_sources();
    let plotly = libraries.split_inclusive("</script>").next().unwrap_or_default();
    format!(
        include_str!("page/report.html"),
        mark = MARK,
        title = escaped(title),
        style = include_str!("page/report.css"),
        pictures = pictures.concat(),
        version = env!("CARGO_PKG_VERSION"),
        results = results,
        plotly = plotly,
        scripts = SCRIPTS.concat(),
    )
}
