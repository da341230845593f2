//! Puts a table's times on one steady clock: rows from the newest down, typical years and summer time.

use chrono::{Datelike, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Weekday};

use super::Notes;
use super::reading::commonest_spacing;
use crate::model::weather::series::Record;

const HOUR: TimeDelta = TimeDelta::hours(1);

pub(super) fn straighten(records: &mut [Record], notes: &mut Notes) {
    if 2 * records.windows(2).filter(|pair| pair[1].time < pair[0].time).count() >= records.len() {
        records.reverse();
    }
    join_typical_months(records);
    undo_summer_time(records, notes);
}

/// A typical year takes each month from another year. It becomes 2023, or 2020 if it has a 29 February.
fn join_typical_months(records: &mut [Record]) {
    // Where a day runs from 01:00 to 24:00, midnight belongs to the day before.
    let ends_days = records.first().is_some_and(|first| first.time.time() != NaiveTime::MIN);
    let lag = TimeDelta::milliseconds(ends_days.into());
    let day = |record: &Record| (record.time - lag).date();
    let is_splice = |pair: &[Record]| {
        let [last, next] = [day(&pair[0]), day(&pair[1])];
        last.year() != next.year() && last.day() >= 28 && (next.month(), next.day()) == (last.month() + 1, 1)
    };
    if records.windows(2).any(is_splice) {
        let has_leap_day = records.iter().any(|record| (day(record).month(), day(record).day()) == (2, 29));
        let year = if has_leap_day { 2020 } else { 2023 };
        records.iter_mut().for_each(|record| {
            record.time = (record.time - lag).with_year(year).map_or(record.time, |time| time + lag)
        });
    }
}

/// Clocks change in the night to a Sunday, in spring or in autumn.
fn may_change(time: NaiveDateTime) -> bool {
    time.weekday() == Weekday::Sun && time.hour() <= 3 && matches!(time.month(), 3 | 4 | 9 | 10 | 11)
}

/// An hour that is skipped and one that is repeated, in turn, mark summer time.
fn undo_summer_time(records: &mut [Record], notes: &mut Notes) {
    let Some(interval) =
        commonest_spacing(records).filter(|&interval| interval <= HOUR && !interval.is_zero())
    else {
        return;
    };
    let jump = |index: usize| records[index].time - records[index - 1].time - interval;
    let changes: Vec<(usize, bool)> = (1..records.len())
        .filter(|&index| jump(index).abs() == HOUR && may_change(records[index].time))
        .map(|index| (index, jump(index) == HOUR))
        .collect();
    // A lone skipped hour is a missing row, unless it is the one that America or Europe skips.
    let is_usual = |index: usize| {
        let time = records[index].time;
        time.month() == 3 && matches!((time.day(), time.hour()), (8..=14, 3) | (25.., 2 | 3))
    };
    let is_real = |&(place, &(index, skips)): &(usize, &(usize, bool))| {
        !skips
            || is_usual(index)
            || changes.get(place + 1).is_some_and(|next| {
                !next.1 && records[next.0].time - records[index].time > TimeDelta::days(120)
            })
    };
    let changes: Vec<(usize, bool)> =
        changes.iter().enumerate().filter(is_real).map(|(_, &change)| change).collect();
    let Some(&(first, skips)) =
        changes.first().filter(|_| changes.windows(2).all(|pair| pair[0].1 != pair[1].1))
    else {
        return;
    };
    notes.warn(
        records[first].line,
        "the clock changes here, so the times of summer were put back an hour to standard time",
    );
    for (index, record) in records.iter_mut().enumerate() {
        let passed = changes.partition_point(|change| change.0 <= index);
        if (passed % 2 == 1) == skips {
            record.time -= HOUR;
        }
    }
}
