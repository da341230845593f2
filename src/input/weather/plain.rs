//! Weather as a table with headings: the plain form, and those of TMY3, NSRDB, PVGIS and Open-Meteo.

use super::reading::Reading;
use super::{Notes, WeatherOptions, clocks, columns};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::stamps::TimeColumns;
use crate::base::text::table::{Heading, Row, Table, plain};
use crate::model::weather::series::{Humidity, Quantity, Record};

const HEADINGS: &str = "time,temperature,pressure,wind_speed,wind_direction";
/// The rows among which the headings are sought.
const MOST_TITLES: usize = 500;

pub(super) fn read(text: &str, options: &WeatherOptions, notes: &mut Notes) -> Reading {
    let mut titles: Vec<Row> = Table::new(text).rows().collect();
    let Some(place) = titles.iter().take(MOST_TITLES).position(|row| is_heading_row(row, options)) else {
        let message = format!(
            "this is neither an EPW, WTH or Modelica file nor a table with the headings \"{HEADINGS}\""
        );
        notes.faults.push(Diagnostic::new(message));
        return Reading::default();
    };
    let mut rows = titles.split_off(place);
    let (heading_row, titles) = (rows.remove(0), Titles(titles));
    let (line, mut headings) = (heading_row.line, heading_row.headings());
    rows.drain(..usize::from(rows.first().is_some_and(|row| row.apply_units(&mut headings))));
    titles.apply_units(&mut headings);
    let columns = Quantity::ALL.map(|quantity| {
        columns::find(quantity, &headings, options)
            .map_err(|message| notes.fault(line, message))
            .ok()
            .flatten()
    });
    let Some(mut time_columns) = time_columns(&mut headings) else {
        notes.fault(line, format!("there is no column \"time\"; the headings are \"{HEADINGS}\""));
        return Reading::default();
    };
    time_columns.order = options.date_order.or(time_columns.order);
    let omits_pressure = columns[Quantity::Pressure as usize].is_none();
    if omits_pressure && let Some(unread) = columns::likely(Quantity::Pressure, &headings) {
        notes
            .warn(line, format!("\"{unread}\" is not read; if it is station pressure, head it \"pressure\""));
    }
    let in_utc = plain(&headings[time_columns.first].text).ends_with("utc")
        || titles.value("timezone").is_some_and(|zone| ["GMT", "UTC"].contains(&zone));
    if in_utc && options.utc_offset.is_none() {
        notes.warn(
            line,
            "the times are in UTC, and schedules follow them; --utc-offset HOURS gives local time",
        );
    }
    if titles.value("source") == Some("NSRDB") && options.wind_height.is_none() {
        notes.warn(line, "the NSRDB's wind is probably that at 2 m, and is taken as that at 10 m; --wind-height 2 converts it");
    }

    // Files that were joined repeat their headings, and a legend or totals may follow the last row.
    rows.retain(|row| {
        row.cell(time_columns.first) != heading_row.cell(time_columns.first)
            || row.cell(1) != heading_row.cell(1)
    });
    rows.truncate(
        rows.iter().rposition(|row| !time_columns.is_remark(row)).map_or(rows.len(), |last| last + 1),
    );
    let needed = columns.iter().flatten().map(|column| column.index + 1).max().unwrap_or(0);
    rows.retain(|row| {
        let short = || format!("the row has only {} of its {} cells; complete it", row.len(), headings.len());
        let fault = row.overflow(&headings).or_else(|| (row.len() < needed).then(short));
        fault.map(|message| notes.fault(row.line, message)).is_none()
    });
    let times = time_columns.read(&rows, "say which with --date-order day or month, or ", &mut notes.faults);
    let humidity_column = Humidity::find(&headings);
    let records = rows.iter().zip(times).filter_map(|(row, time)| {
        let values = columns.map(|column| column?.read(row, notes));
        let humidity = humidity_column.and_then(|(column, kind)| kind.read(row, column));
        Some(Record { humidity, ..Record::new(row.line, time?, values) })
    });
    let mut records: Vec<Record> = records.collect();
    clocks::straighten(&mut records, notes);
    let is_tmy3 = ["drybulbsource", "wspdsource"]
        .iter()
        .all(|name| headings.iter().any(|heading| heading.name == *name));
    Reading {
        records,
        omits_pressure,
        stamps_end_interval: is_tmy3,
        elevation: titles.elevation(is_tmy3),
        humidity: humidity_column.map(|(_, kind)| kind).unwrap_or_default(),
        ..Reading::default()
    }
}

/// pandas leaves the heading of its times empty.
fn time_columns(headings: &mut [Heading]) -> Option<TimeColumns> {
    if TimeColumns::find(headings).is_none() && headings[0].text.is_empty() {
        headings[0] = Heading::new("time");
    }
    TimeColumns::find(headings)
}

/// Two known names tell the headings from a title above them.
fn is_heading_row(row: &Row, options: &WeatherOptions) -> bool {
    let headings = row.headings();
    let quantities = headings.iter().filter(|heading| columns::is_named(heading, options)).count();
    quantities + usize::from(TimeColumns::find(&headings).is_some()) >= 2
}

/// The rows above the headings.
struct Titles(Vec<Row>);

impl Titles {
    /// What stands below a name, or after it and a colon.
    fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().enumerate().find_map(|(index, row)| {
            let column = row.headings().iter().position(|heading| heading.name == name)?;
            row.cell(column)
                .split_once(':')
                .map(|(_, value)| value.trim())
                .or_else(|| Some(self.0.get(index + 1)?.cell(column)))
        })
    }

    fn elevation(&self, is_tmy3: bool) -> Option<f64> {
        if is_tmy3 { self.0.first()?.number(6) } else { self.value("elevation")?.parse().ok() }
    }

    /// The NSRDB gives its units here, under "Pressure Units" and the like. The format of SAM does without.
    fn apply_units(&self, headings: &mut [Heading]) {
        let is_sam = self.value("source").is_some() && self.value("latitude").is_some();
        for heading in headings.iter_mut().filter(|heading| heading.unit.is_empty() && is_sam) {
            let usual = if heading.name == "pressure" { "mbar" } else { "" };
            heading.unit = plain(self.value(&format!("{}units", heading.name)).unwrap_or(usual));
        }
    }
}
