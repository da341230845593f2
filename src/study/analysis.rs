//! What a study shows: the spread of its outputs, and which inputs matter.

use std::io;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;

use super::design::random;
use super::input::Effect;
use super::job::{Status, text};
use super::outputs;
use super::table::{Kind, Table};
use crate::base::numerics::sensitivity::{Factor, centred, correlation, shares};

/// A larger study is analysed from about this many cases, drawn at random.
const MOST_CASES: usize = 10_000;
const MOST_OUTPUTS: usize = 80;
const MOST_NOTES: usize = 20;
/// An input with more values than this is fitted by a curve.
const FEW_LEVELS: usize = 5;

/// What `study.json` holds.
#[derive(Default, Serialize)]
pub struct Findings {
    pub cases: usize,
    pub failed_cases: usize,
    pub unconverged_cases: usize,
    /// How many matrix patterns were analysed on this machine since the study was last started.
    pub matrices_analysed: usize,
    pub warnings: Vec<String>,
    /// The first of the failed cases, with their errors.
    pub failures: Vec<(usize, String)>,
    pub outputs: IndexMap<String, Spread>,
    #[serde(skip)]
    pub columns: Vec<String>,
}

#[derive(Serialize)]
pub struct Spread {
    pub unit: &'static str,
    pub mean: f64,
    pub deviation: f64,
    pub min: f64,
    pub p5: f64,
    pub median: f64,
    pub p95: f64,
    pub max: f64,
    /// The influence of each input. It is empty if the output does not vary.
    pub inputs: IndexMap<String, Influence>,
    pub unexplained: f64,
}

#[derive(Serialize)]
pub struct Influence {
    /// The share of the output's variance that the input explains.
    pub share: f64,
    /// The correlation with the output, if the input is a number in every case.
    pub correlation: Option<f64>,
}

/// Cases that have results, by column.
#[derive(Default, Serialize)]
pub(super) struct Sample {
    cases: Vec<usize>,
    inputs: IndexMap<String, Vec<Value>>,
    outputs: IndexMap<String, Vec<Option<f64>>>,
}

impl Findings {
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }
}

pub(super) fn of(table: &Table, matrices_analysed: usize) -> io::Result<(Findings, Sample)> {
    let (cases, columns) = (table.design.len(), table.columns().into_iter().map(|(name, _)| name).collect());
    let mut findings = Findings { cases, matrices_analysed, columns, ..Findings::default() };
    let outputs = table.outputs.iter().take(MOST_OUTPUTS).map(|name| (name.clone(), Vec::new())).collect();
    let (mut sample, mut warned) =
        (Sample { outputs, ..Sample::default() }, IndexMap::<String, usize>::new());
    let mut unlisted_warnings = 0;
    for row in table.journal.rows() {
        let row = row?;
        findings.unconverged_cases += usize::from(row.status == Status::Unconverged);
        for warning in row.warnings {
            if warned.len() < MOST_NOTES || warned.contains_key(&warning) {
                *warned.entry(warning).or_default() += 1;
            } else {
                unlisted_warnings += 1;
            }
        }
        if row.status == Status::Failed {
            findings.failed_cases += 1;
            findings
                .failures
                .extend((findings.failed_cases <= MOST_NOTES).then_some((row.case + 1, row.error)));
        } else if random(0, row.case) % (cases as u64) < MOST_CASES as u64 {
            sample.cases.push(row.case + 1);
            sample.outputs.iter_mut().for_each(|(name, column)| column.push(row.outputs.get(name).copied()));
            for ((input, value), kind) in
                table.job.inputs.iter().zip(table.design.case(row.case)).zip(&table.input_kinds)
            {
                let value = if *kind == Kind::Text && !value.is_null() { text(&value).into() } else { value };
                if input.effect != Effect::Label {
                    sample.inputs.entry(input.name.clone()).or_default().push(value);
                }
            }
        }
    }
    findings.warnings =
        warned.iter().map(|(warning, count)| format!("in {count} of {cases} cases: {warning}")).collect();
    if unlisted_warnings > 0 {
        findings.warnings.push(format!(
            "warnings that are not listed here: {unlisted_warnings}; the table has all, by case"
        ));
    }
    if table.outputs.is_empty() && findings.failed_cases < cases {
        findings
            .warnings
            .push("no case has any of the outputs; check their paths against a run's summary.json".into());
    }
    findings.outputs =
        sample.outputs.keys().filter_map(|name| Some((name.clone(), sample.spread(name)?))).collect();
    Ok((findings, sample))
}

impl Sample {
    fn spread(&self, output: &str) -> Option<Spread> {
        let (rows, values): (Vec<usize>, Vec<f64>) =
            self.outputs[output].iter().enumerate().filter_map(|(row, value)| Some((row, (*value)?))).unzip();
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        let (min, max, count) = (*sorted.first()?, *sorted.last()?, values.len() as f64);
        let quantile = |share: f64| {
            let place = share * (count - 1.0);
            sorted[place as usize] + place.fract() * (sorted[place.ceil() as usize] - sorted[place as usize])
        };
        // Less than this is the solver's noise.
        let varies = max - min > 1e-6 * max.abs().max(min.abs()) + 1e-12;
        let (inputs, unexplained) = if varies { self.influences(&rows, &values) } else { Default::default() };
        Some(Spread {
            unit: outputs::unit(output),
            mean: values.iter().sum::<f64>() / count,
            deviation: (centred(&values).iter().map(|value| value * value).sum::<f64>()
                / (count - 1.0).max(1.0))
            .sqrt(),
            min,
            p5: quantile(0.05),
            median: quantile(0.5),
            p95: quantile(0.95),
            max,
            inputs,
            unexplained,
        })
    }

    fn influences(&self, rows: &[usize], results: &[f64]) -> (IndexMap<String, Influence>, f64) {
        // Five cases for each term keep a curve from fitting noise.
        let degree = (rows.len() / (5 * self.inputs.len().max(1))).clamp(1, 3);
        let describe = |column: &Vec<Value>| {
            let numbers: Option<Vec<f64>> = rows.iter().map(|&row| column[row].as_f64()).collect();
            let mut distinct = IndexSet::new();
            let levels = rows.iter().map(|&row| distinct.insert_full(&column[row]).0).collect();
            let repeats =
                distinct.len() <= FEW_LEVELS && (distinct.len() < rows.len() || self.inputs.len() == 1);
            let factor = numbers
                .as_ref()
                .filter(|_| !repeats)
                .map_or(Factor::Levels(levels), |numbers| Factor::curves(numbers, degree));
            (factor, numbers.map(|numbers| correlation(&numbers, results)))
        };
        let (factors, correlations): (Vec<_>, Vec<_>) = self.inputs.values().map(describe).unzip();
        let (shares, unexplained) = shares(&factors, results);
        let influences =
            shares.into_iter().zip(correlations).map(|(share, correlation)| Influence { share, correlation });
        (self.inputs.keys().cloned().zip(influences).collect(), unexplained)
    }
}
