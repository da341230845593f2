//! Dates and times of day, as building files and flags spell them.

use std::time::Duration;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Weekday};

use crate::base::units::Kind;

/// Seconds in an hour.
pub(crate) const HOUR: f64 = 3600.0;
/// Seconds in a day.
pub(crate) const DAY: f64 = 86_400.0;

/// Of a sum of steps' lengths, rounded to 13 digits, so that whole hours are whole.
pub(crate) fn hours(seconds: f64) -> f64 {
    let digits = 10_f64.powi(13 - seconds.max(1.0).log10().ceil() as i32);
    (seconds * digits).round() / digits / HOUR
}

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
    let unit = Kind::Time.informal_unit(&text[number.len()..]).ok_or(BadDuration::Form)?;
    let seconds = unit.to_base(number.trim().parse().map_err(|_| BadDuration::Form)?);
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
