//! Dates and times of day, as tables, building files and flags spell them.

use std::time::Duration;

use chrono::{Datelike, Month, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Weekday};

use super::quoted;
use super::table::{Heading, Row};
use crate::diagnostic::Diagnostic;

/// Seconds in an hour.
pub(crate) const HOUR: f64 = 3600.0;
/// Seconds in a day.
pub(crate) const DAY: f64 = 86_400.0;

/// Seconds since midnight for `6:00`, `06:00:30`, `6:00 PM` or `24:00`.
pub(crate) fn time_of_day(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let half_day = [("am", 0), ("pm", 12)]
        .into_iter()
        .find_map(|(suffix, start)| Some((text.strip_suffix(suffix)?.trim_end(), start)));
    let mut parts = half_day.map_or(text.as_str(), |(clock, _)| clock).splitn(3, ':');
    let hour: u8 = parts.next()?.parse().ok()?;
    let minute: u8 = parts.next()?.parse().ok()?;
    let second: f64 = parts.next().map_or(Some(0.0), |second| second.parse().ok())?;
    let hour = match half_day {
        Some((_, start)) => (1..=12).contains(&hour).then_some(hour % 12 + start)?,
        None => hour,
    };
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    (minute < 60 && (0.0..60.0).contains(&second) && seconds <= DAY).then_some(seconds)
}

/// A day of the year, as month and day.
pub(crate) type MonthDay = (u32, u32);

/// The day in a year that has every day.
pub(crate) fn date_in_any_year((month, day): MonthDay) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(2000, month, day)
}

/// The day for `01-31` or `1/31`.
pub(crate) fn month_day(text: &str) -> Option<MonthDay> {
    let (month, day) = text.trim().split_once(['-', '/'])?;
    Some((month.parse().ok()?, day.parse().ok()?)).filter(|&day| date_in_any_year(day).is_some())
}

/// A recent year in which a day falls on `weekday`. Unless it is a leap year, nor is the year before it.
pub(crate) fn nominal_year((month, day): MonthDay, weekday: Weekday, leap: bool) -> i32 {
    const LATEST: i32 = 2023;
    let is_leap = |year| NaiveDate::from_ymd_opt(year, 2, 29).is_some();
    let fits = |&year: &i32| {
        NaiveDate::from_ymd_opt(year, month, day).is_some_and(|date| date.weekday() == weekday)
            && is_leap(year) == leap
            && !is_leap(year - 1)
    };
    (LATEST - 28..=LATEST).rev().find(fits).unwrap_or(LATEST)
}

/// The time `seconds` after a day's start, to the millisecond.
pub(crate) fn time_on(date: NaiveDate, seconds: f64) -> NaiveDateTime {
    date.and_time(NaiveTime::MIN) + TimeDelta::milliseconds((seconds * 1e3).round() as i64)
}

/// Days from Monday and the time of day, for `Mon 12:00`.
pub(crate) fn instant_of_week(text: &str) -> Option<(u32, Duration)> {
    let (day, time) = text.trim().split_once(' ')?;
    Some((day.parse::<Weekday>().ok()?.num_days_from_monday(), Duration::from_secs_f64(time_of_day(time)?)))
}

/// Why a text is not a length of time.
pub(crate) enum BadDuration {
    Form,
    NotPositive,
    TooLong,
}

/// A length of time with its unit, such as `90s` or `1.5h`.
pub(crate) fn duration(text: &str) -> Result<Duration, BadDuration> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = super::units::seconds(&text[number.len()..]).ok_or(BadDuration::Form)?;
    let seconds = unit.convert(number.trim().parse().map_err(|_| BadDuration::Form)?);
    match Duration::try_from_secs_f64(seconds) {
        Ok(duration) if !duration.is_zero() => Ok(duration),
        _ if seconds > 1.0 => Err(BadDuration::TooLong),
        _ => Err(BadDuration::NotPositive),
    }
}

/// A date and time as messages give it.
pub(crate) fn show(time: NaiveDateTime) -> String {
    let text = time.format("%Y-%m-%d %H:%M:%S").to_string();
    text.strip_suffix(":00").unwrap_or(&text).to_owned()
}

/// Where a table keeps its times: in one column, or a date in one and the time of day in another.
#[derive(Clone, Copy)]
pub(crate) struct TimeColumns {
    pub first: usize,
    pub clock: Option<usize>,
}

impl TimeColumns {
    pub(crate) fn find(headings: &[Heading]) -> Option<Self> {
        let named =
            |names: &[&str]| headings.iter().position(|heading| names.contains(&heading.name.as_str()));
        match (named(&["date"]), named(&["time", "datetime", "timestamp", "localtime", "elapsed", "seconds"]))
        {
            (Some(first), clock) => Some(Self { first, clock }),
            (None, time) => time.map(|first| Self { first, clock: None }),
        }
    }

    pub(crate) fn contains(self, column: usize) -> bool {
        column == self.first || Some(column) == self.clock
    }

    /// The time of each row, or `None` and a fault. Times with offsets from UTC move to the first one's clock.
    pub(crate) fn read(self, rows: &[Row], faults: &mut Vec<Diagnostic>) -> Vec<Option<NaiveDateTime>> {
        let text = |row: &Row| match self.clock {
            Some(clock) => format!("{} {}", row.cell(self.first), row.cell(clock)),
            None => row.cell(self.first).to_owned(),
        };
        let stamps: Vec<Option<Stamp>> = rows.iter().map(|row| Stamp::parse(&text(row))).collect();
        let first_offset = stamps.iter().flatten().find_map(|stamp| stamp.offset);
        let resolve = |day_first: bool| -> Vec<Option<NaiveDateTime>> {
            stamps.iter().map(|stamp| stamp.as_ref()?.resolve(day_first, first_offset)).collect()
        };
        let (day_first, month_first) = (resolve(true), resolve(false));
        let readable = |times: &[Option<NaiveDateTime>]| times.iter().flatten().count();
        if readable(&day_first) == readable(&month_first)
            && let Some(index) = (0..rows.len()).find(|&index| day_first[index] != month_first[index])
        {
            let message = format!(
                "{} could be day/month or month/day; write dates as year-month-day, like 2023-01-31",
                quoted(&text(&rows[index]))
            );
            faults.push(Diagnostic::new(message).at_line(rows[index].line));
            return vec![None; rows.len()];
        }
        let times = if readable(&day_first) > readable(&month_first) { day_first } else { month_first };
        for (row, _) in rows.iter().zip(&times).filter(|(_, time)| time.is_none()) {
            let message =
                format!("{} is not a date and time; write it like 2023-01-31 06:00", quoted(&text(row)));
            faults.push(Diagnostic::new(message).at_line(row.line));
        }
        times
    }
}

/// A date and time whose day and month may still be either way round.
struct Stamp {
    day_first: Option<NaiveDate>,
    month_first: Option<NaiveDate>,
    /// Since midnight.
    seconds: f64,
    /// Seconds ahead of UTC.
    offset: Option<f64>,
}

impl Stamp {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (date, clock) = match text.find(':') {
            Some(colon) => text.split_at(text[..colon].rfind([' ', 'T', 't', '_'])? + 1),
            None => (text, "00:00"),
        };
        let (clock, offset) = match clock.find(['+', '-']) {
            Some(sign) => (&clock[..sign], Some(utc_offset(&clock[sign..])?)),
            None => match clock.strip_suffix(['Z', 'z']).or(clock.strip_suffix("UTC")) {
                Some(clock) => (clock, Some(0.0)),
                None => (clock, None),
            },
        };
        let [day_first, month_first] = dates(date.trim_end_matches([' ', 'T', 't', '_', ',']))?;
        Some(Self { day_first, month_first, seconds: time_of_day(clock)?, offset })
    }

    fn resolve(&self, day_first: bool, clock_offset: Option<f64>) -> Option<NaiveDateTime> {
        let date = if day_first { self.day_first } else { self.month_first }?;
        let shift = clock_offset.zip(self.offset).map_or(0.0, |(clock, own)| clock - own);
        Some(time_on(date, self.seconds + shift))
    }
}

/// The date read with its day first and with its month first; both are the same unless it is like `1/2/2023`.
fn dates(text: &str) -> Option<[Option<NaiveDate>; 2]> {
    let parts: Vec<&str> = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let date = |year: &str, month: &str, day: &str| {
        let year = year.parse().ok().filter(|_| year.len() == 4)?;
        let month = month.parse().ok().or_else(|| Some(month.parse::<Month>().ok()?.number_from_month()))?;
        NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
    };
    match parts[..] {
        [year, month, day] if year.len() == 4 => Some([date(year, month, day); 2]),
        [day, month, year] if text.contains('.') => Some([date(year, month, day); 2]),
        [first, second, year] => Some([date(year, second, first), date(year, first, second)]),
        _ => None,
    }
}

/// Seconds for `+01:00`, `-0500` or `+01`.
fn utc_offset(text: &str) -> Option<f64> {
    let digits = text[1..].replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let seconds = time_of_day(&format!("{hours}:0{minutes}"))?;
    Some(if text.starts_with('-') { -seconds } else { seconds })
}

#[cfg(test)]
mod tests {
    use super::super::table::Table;
    use super::*;

    fn read(column: &str) -> (Vec<String>, Vec<Diagnostic>) {
        let rows: Vec<Row> = Table::new(column).rows().collect();
        let mut faults = Vec::new();
        let times = TimeColumns { first: 0, clock: None }.read(&rows, &mut faults);
        (times.into_iter().flatten().map(show).collect(), faults)
    }

    #[test]
    fn spellings_of_one_time_agree() {
        for text in [
            "2023-01-14 00:00",
            "2023-01-13 24:00",
            "2023-01-14",
            "2023/1/14 0:00:00.000",
            "2023-01-14T00:00:00Z",
            "2023-01-14T00:00-05:00",
            "14.01.2023 00:00",
            "14/01/2023 00:00",
            "1/14/2023 12:00 AM",
            "14-Jan-2023 00:00",
        ] {
            assert_eq!(read(text), (vec!["2023-01-14 00:00".to_owned()], vec![]), "{text}");
        }
    }

    #[test]
    fn a_change_to_summer_time_keeps_the_first_clock() {
        assert_eq!(read("2023-03-26 01:00+01:00\n2023-03-26 03:00+02:00").0[1], "2023-03-26 02:00");
    }

    #[test]
    fn the_order_of_day_and_month_is_never_guessed() {
        assert_eq!(read("12/01/2023\n13/01/2023").0[0], "2023-01-12 00:00");
        assert!(read("01/01/2023\n02/01/2023").1[0].message.contains("day/month or month/day"));
    }

    #[test]
    fn impossible_times_are_faults() {
        assert_eq!(read("2023-02-29 00:00\n2023-01-01 24:01\n2023-01-01 10:60\n12:00\né:é+é").1.len(), 5);
    }
}
