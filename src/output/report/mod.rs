//! `report.html`: one file with the results as JSON, the scripts in `page/` that draw them, and Plotly.

mod contents;
mod history;

pub(super) use self::history::History;
use super::xml::escaped;
use crate::engine::results::summary::Summary;
use crate::engine::run::Simulation;

pub(crate) const FILE: &str = "report.html";
const MARK: &str = "<meta name=\"generator\" content=\"netsim\">";

/// `build.rs` writes it, and leaves it empty without the feature `report`.
const PLOTLY: &str = include_str!(concat!(env!("OUT_DIR"), "/plotly.html"));

const SCRIPTS: [&str; 6] = [
    include_str!("page/run.js"),
    include_str!("page/overview.js"),
    include_str!("page/section.js"),
    include_str!("page/zone.js"),
    include_str!("page/building.js"),
    include_str!("page/main.js"),
];

/// What differs between the reports of a run and of a study.
pub(crate) struct Page<'a> {
    pub mark: &'a str,
    pub title: &'a str,
    pub kind: &'a str,
    pub body: &'a str,
    pub results: serde_json::Value,
    pub scripts: &'a [&'a str],
}

impl Page<'_> {
    pub fn into_html(self) -> String {
        // No "<" may reach the parser of HTML, or a name could end the script.
        let results = { self.results }.to_string().replace('<', "\\u003c");
        format!(
            include_str!("page/frame.html"),
            mark = self.mark,
            title = escaped(self.title),
            kind = self.kind,
            style = include_str!("page/report.css"),
            body = self.body,
            version = env!("CARGO_PKG_VERSION"),
            results = results,
            plotly = PLOTLY,
            common = include_str!("page/common.js"),
            scripts = self.scripts.concat(),
        )
    }
}

/// `pictures` are the `svg` elements of the CFD rooms.
pub(super) fn page(
    simulation: &Simulation,
    summary: &Summary,
    history: &History,
    pictures: &[String],
) -> String {
    let file = simulation.model.file.as_deref().and_then(|file| Some(file.file_name()?.to_string_lossy()));
    let title = summary.name.as_deref().or(file.as_deref()).unwrap_or("Building");
    let body = format!(include_str!("page/run.html"), pictures = pictures.concat());
    let results = contents::of(simulation, summary, history);
    Page { mark: MARK, title, kind: "airflow report", body: &body, results, scripts: &SCRIPTS }.into_html()
}
