//! The one series type that every format becomes, and the checks on its times.

use chrono::{NaiveDateTime, TimeDelta};

use super::humidity::Humidity;
use super::quantity::Quantity;
use super::wth::Calendar;
use super::{Notes, gaps};
use crate::diagnostic::Diagnostic;
use crate::text::time::show;

/// What a format finds in a file.
#[derive(Default)]
pub(super) struct Reading {
    pub records: Vec<Record>,
    /// Whether a record stands for the interval before its time, rather than the one after it.
    pub stamps_end_interval: bool,
    /// The time between records, if the file states it.
    pub interval: Option<TimeDelta>,
    /// The station's, m, if the file states it.
    pub elevation: Option<f64>,
    /// Whether the file leaves pressure out on purpose, so that it does not count as missing.
    pub omits_pressure: bool,
    pub humidity: Humidity,
    /// Only a CONTAM file has one. Its rows are the corners of straight lines, at any spacing.
    pub calendar: Option<Calendar>,
}

/// The weather at one time, by [`Quantity`].
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub line: usize,
    pub time: NaiveDateTime,
    pub values: [f64; 4],
    /// The values that the file did not give. They are 0 until the gaps are filled.
    pub missing: [bool; 4],
    /// As the series' [`Humidity`] has it.
    pub humidity: Option<f64>,
}

impl Record {
    pub(super) fn new(line: usize, time: NaiveDateTime, values: [Option<f64>; 4]) -> Self {
        let missing = values.map(|value| value.is_none());
        Self { line, time, values: values.map(|value| value.unwrap_or(0.0)), missing, humidity: None }
    }
}

/// Records in time order, with every value but, perhaps, all the pressures.
#[derive(Clone)]
pub(super) struct Series {
    pub records: Vec<Record>,
    pub stamps_end_interval: bool,
    /// The usual time between records.
    pub interval: TimeDelta,
    pub elevation: Option<f64>,
    pub has_pressure: bool,
    pub omits_pressure: bool,
    pub humidity: Humidity,
    pub calendar: Option<Calendar>,
}

impl Series {
    /// The series is fit for use only if `notes` holds no faults afterwards.
    pub(super) fn new(reading: Reading, notes: &mut Notes) -> Self {
        let Reading { records, stamps_end_interval, interval, elevation, omits_pressure, humidity, calendar } =
            reading;
        if records.is_empty() && notes.faults.is_empty() {
            notes.faults.push(Diagnostic::new("the file has no rows of weather below its headings"));
        }
        // A CONTAM file's reader has reported rows that are out of order.
        if calendar.is_none() || notes.faults.is_empty() {
            check_order(&records, notes);
        }
        let interval = interval.or_else(|| commonest_spacing(&records)).unwrap_or(TimeDelta::hours(1));
        let has_pressure = records.iter().any(|record| !record.missing[Quantity::Pressure as usize]);
        let mut series = Self {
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

    /// The time at which the interval of record `index` begins. One past the last record gives the series' end.
    pub(super) fn boundary(&self, index: usize) -> NaiveDateTime {
        match (self.stamps_end_interval, index) {
            (true, 0) => {
                self.calendar.as_ref().map_or(self.records[0].time - self.interval, |days| days.first.into())
            }
            (true, _) => self.records[index - 1].time,
            (false, _) if index == self.records.len() => self.records[index - 1].time + self.interval,
            (false, _) => self.records[index].time,
        }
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

/// Of equally common spacings, the shortest.
pub(super) fn commonest_spacing(records: &[Record]) -> Option<TimeDelta> {
    let mut spacings: Vec<TimeDelta> = records.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    spacings.sort_unstable();
    spacings.chunk_by(TimeDelta::eq).rev().max_by_key(|same| same.len()).map(|same| same[0])
}
