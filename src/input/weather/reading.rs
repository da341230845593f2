//! What every format is read into, and the checks that make it a series.

use chrono::TimeDelta;

use super::{Notes, gaps};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::time::show;
use crate::model::weather::series::{Calendar, Humidity, Quantity, Record, Series};

/// What a format finds in a file.
#[derive(Default)]
pub(super) struct Reading {
    pub records: Vec<Record>,
    /// Whether a record stands for the interval before its time, rather than the one after it.
    pub stamps_end_interval: bool,
    /// The time between records, if the file states it.
    pub interval: Option<TimeDelta>,
    /// The station's height above the sea, m, if the file states it.
    pub elevation: Option<f64>,
    /// Whether the file leaves pressure out on purpose, so that it does not count as missing.
    pub omits_pressure: bool,
    pub humidity: Humidity,
    /// The day types, which only a CONTAM file gives. Such a file's rows are the corners of straight lines, at any spacing.
    pub calendar: Option<Calendar>,
}

impl Reading {
    /// The series is fit for use only if `notes` holds no faults afterwards.
    pub(super) fn into_series(self, notes: &mut Notes) -> Series {
        let Self { records, stamps_end_interval, interval, elevation, omits_pressure, humidity, calendar } =
            self;
        if records.is_empty() && notes.faults.is_empty() {
            notes.faults.push(Diagnostic::new("the file has no rows of weather below its headings"));
        }
        // A CONTAM file's reader has reported rows that are out of order.
        if calendar.is_none() || notes.faults.is_empty() {
            check_order(&records, notes);
        }
        let interval = interval.or_else(|| commonest_spacing(&records)).unwrap_or(TimeDelta::hours(1));
        let has_pressure = records.iter().any(|record| !record.missing[Quantity::Pressure as usize]);
        let mut series = Series {
            records,
            stamps_end_interval,
            interval,
            elevation: elevation.filter(|metres| (-500.0..9000.0).contains(metres)),
            has_pressure,
            omits_pressure,
            humidity,
            calendar,
        };
        // A row that could not be read would be reported a second time, as a gap.
        if notes.faults.is_empty() {
            gaps::fill(&mut series, notes);
        }
        series
    }
}

fn check_order(records: &[Record], notes: &mut Notes) {
    for pair in records.windows(2).filter(|pair| pair[1].time <= pair[0].time) {
        let (above, time) = (pair[0].time, pair[1].time);
        let advice = if above - time <= TimeDelta::hours(1) {
            "give each time once and in order"
        } else {
            "sort the rows by time"
        };
        let message = format!("{} is not later than the row above, {}; {advice}", show(time), show(above));
        notes.fault(pair[1].line, message);
    }
}

/// The commonest time between records. If several are equally common, it is the shortest.
pub(super) fn commonest_spacing(records: &[Record]) -> Option<TimeDelta> {
    let mut spacings: Vec<TimeDelta> = records.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    spacings.sort_unstable();
    spacings.chunk_by(TimeDelta::eq).rev().max_by_key(|same| same.len()).map(|same| same[0])
}
