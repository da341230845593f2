//! A study's `report.html`.

use serde_json::json;

use super::analysis::{Findings, Sample};
use crate::output::report::Page;

pub(super) use crate::output::report::FILE;
const MARK: &str = "<meta name=\"generator\" content=\"netsim sweep\">";

pub(super) fn page(title: &str, findings: &Findings, sample: &Sample) -> String {
    let page = Page {
        mark: MARK,
        title,
        kind: "airflow study",
        body: include_str!("page/study.html"),
        results: json!({ "findings": findings, "sample": sample }),
        scripts: &[include_str!("page/study.js")],
    };
    page.into_html()
}
