//! Reading the values of flags. The library judges whether they make sense together.

use std::time::Duration;

use crate::text::time::{self, BadDuration, MonthDay};

/// A length of time with its unit, such as `90s` or `1.5h`.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    match time::duration(text) {
        Ok(duration) => Ok(duration),
        Err(BadDuration::Form) => {
            Err("write a number and a unit (ms, s, min, h or d), such as 90s or 5min".into())
        }
        Err(BadDuration::TooLong) => Err("this is too long".into()),
        Err(BadDuration::NotPositive) => Err("it must be longer than zero".into()),
    }
}

/// `MM-DD`, as month and day.
pub(super) fn month_and_day(text: &str) -> Result<MonthDay, String> {
    time::month_day(text).ok_or_else(|| "write a month and a day as MM-DD, such as 01-31".into())
}

/// `Mon 12:00`, as days from Monday and the time of day.
pub(super) fn instant_of_week(text: &str) -> Result<(u32, Duration), String> {
    time::instant_of_week(text).ok_or_else(|| {
        "write a weekday and a time from 00:00 to 24:00 in quotes, such as \"Mon 12:00\"".into()
    })
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or_else(|| "give a number above 0".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_need_a_unit_and_a_positive_size() {
        for (text, seconds) in
            [("90s", 90.0), ("5 min", 300.0), ("1.5H", 5400.0), ("1e-3s", 0.001), ("2ms", 0.002)]
        {
            assert_eq!(duration(text), Ok(Duration::from_secs_f64(seconds)));
        }
        for text in ["", "5", "s", "0s", "-1h", "1e99d", "nan s", "inf s", "5 weeks", "1h30min", "5µs"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn days_and_instants_must_exist() {
        assert_eq!(month_and_day("02-29"), Ok((2, 29)));
        assert_eq!(month_and_day("1/31"), Ok((1, 31)));
        assert_eq!(instant_of_week("Tue 6:00:30 pm"), Ok((1, Duration::from_secs(64_830))));
        assert_eq!(instant_of_week("Mon 24:00"), Ok((0, Duration::from_secs(86_400))));
        assert_eq!(instant_of_week("sunday 6:30"), Ok((6, Duration::from_secs(23_400))));
        assert!(["02-30", "31-01", "2023-01-01"].iter().all(|text| month_and_day(text).is_err()));
        assert!(
            ["12:00", "Mon 24:01", "Mon 1:60", "Moon 1:00"].iter().all(|text| instant_of_week(text).is_err())
        );
    }
}
