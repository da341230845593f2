//! The values of an input, as a list or a distribution.

use std::f64::consts::SQRT_2;

use serde_json::Value;

use crate::base::text::quoted;

const MOST_STEPS: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Values {
    List(Vec<Value>),
    Uniform(f64, f64),
    LogUniform(f64, f64),
    Normal { mean: f64, deviation: f64 },
    LogNormal { median: f64, factor: f64 },
}

/// A number as the table writes it, where a whole number has no decimal point.
pub(super) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// Rounds to six digits, so that the table shows exactly what was run.
fn rounded(value: f64) -> Value {
    number(format!("{value:.5e}").parse().unwrap_or(value))
}

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// A number, a piece of JSON, or else the text itself.
pub(super) fn one(text: &str) -> Value {
    let text = text.trim();
    let truth = || text.to_lowercase().parse::<bool>().ok().map(Value::from);
    finite(text)
        .map(number)
        .or_else(truth)
        .or_else(|| serde_json::from_str(text).ok())
        .unwrap_or_else(|| text.into())
}

/// Cuts at the commas that are in no brackets or quotes.
fn items(text: &str) -> Vec<&str> {
    let (mut depth, mut in_quotes) = (0_i32, false);
    let ends_item = |letter| {
        in_quotes ^= letter == '"';
        depth +=
            i32::from(!in_quotes) * (i32::from("[{(".contains(letter)) - i32::from("]})".contains(letter)));
        letter == ',' && depth == 0 && !in_quotes
    };
    text.split(ends_item).collect()
}

impl Values {
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if let Some((name, pair)) = text.strip_suffix(')').and_then(|rest| rest.split_once('('))
            && name.chars().all(|letter| letter.is_ascii_alphabetic())
        {
            return Self::distribution(name, pair);
        }
        if let Some((low, rest)) = text.split_once("..").and_then(|(low, rest)| Some((finite(low)?, rest))) {
            return Self::range(low, rest);
        }
        let items = items(text);
        if items.iter().any(|item| item.trim().is_empty()) {
            return Err("a value is empty; write a list such as 1,2,3 or a range such as 1..3".into());
        }
        Ok(Self::List(items.into_iter().map(one).collect()))
    }

    fn distribution(name: &str, pair: &str) -> Result<Self, String> {
        match (name, pair.split_once(',').and_then(|(a, b)| finite(a).zip(finite(b)))) {
            ("uniform", Some((low, high))) if low < high => Ok(Self::Uniform(low, high)),
            ("loguniform", Some((low, high))) if 0.0 < low && low < high => Ok(Self::LogUniform(low, high)),
            ("normal", Some((mean, deviation))) if deviation > 0.0 => Ok(Self::Normal { mean, deviation }),
            ("lognormal", Some((median, factor))) if median > 0.0 && factor > 1.0 => {
                Ok(Self::LogNormal { median, factor })
            }
            _ => Err("write uniform(LOW, HIGH), loguniform(LOW, HIGH) above 0, normal(MEAN, DEVIATION), or \
                      lognormal(MEDIAN, FACTOR) with a factor above 1"
                .into()),
        }
    }

    fn range(low: f64, rest: &str) -> Result<Self, String> {
        let (high, count) = rest.split_once(':').map_or((rest, None), |(high, count)| (high, Some(count)));
        let high = finite(high).filter(|&high| high > low && (high - low).is_finite()).ok_or_else(|| {
            format!("the range must end in a plain number above {low}, not {}; a unit goes after the path, in brackets", quoted(high))
        })?;
        let Some(count) = count else { return Ok(Self::Uniform(low, high)) };
        let count: usize = (count.trim().parse().ok().filter(|count| (2..=MOST_STEPS).contains(count)))
            .ok_or(format!("the number of values after the colon must be from 2 to {MOST_STEPS}"))?;
        Ok(Self::List(
            (0..count).map(|step| rounded(low + (high - low) * step as f64 / (count - 1) as f64)).collect(),
        ))
    }

    /// The value below which this share of them lies.
    pub fn quantile(&self, share: f64) -> Value {
        rounded(match *self {
            Self::List(ref list) => {
                return list[((share * list.len() as f64) as usize).min(list.len() - 1)].clone();
            }
            Self::Uniform(low, high) => low + share * (high - low),
            Self::LogUniform(low, high) => low * (high / low).powf(share),
            Self::Normal { mean, deviation } => mean + deviation * standard_normal(share),
            Self::LogNormal { median, factor } => median * factor.powf(standard_normal(share)),
        })
    }
}

/// The quantile of the standard normal distribution. 45 bisections find it to 3e-13.
fn standard_normal(share: f64) -> f64 {
    (0..45).fold(0.0, |x: f64, halving| {
        x + (share - 0.5 * libm::erfc(-x / SQRT_2)).signum() * 4.0 / 2_f64.powi(halving)
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn lists_and_ranges_are_read() {
        for (text, list) in [
            ("1, 2.5,1e-3", json!([1, 2.5, 0.001])),
            ("open,city", json!(["open", "city"])),
            ("40 L/s,TRUE,[1, 2],\"a,b\",\"7\"", json!(["40 L/s", true, [1, 2], "a,b", "7"])),
            ("0..0.3:4", json!([0, 0.1, 0.2, 0.3])),
        ] {
            assert_eq!(Values::parse(text), Ok(Values::List(list.as_array().unwrap().clone())));
        }
        for text in ["", "1,,2", "3..1", "1..2:1", "1..2 L/s", "normal(1)", "gamma(1,2)", "lognormal(5,0.5)"]
        {
            assert!(Values::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let at = |text, share| Values::parse(text).unwrap().quantile(share);
        assert_eq!(at("normal(0, 1)", 0.975), json!(1.95996));
        assert_eq!(at("lognormal(5, 2)", 0.841_344_75), json!(10));
        assert_eq!(at("loguniform(1, 100)", 0.5), json!(10));
        assert_eq!(at("-2..2", 0.25), json!(-1));
    }
}
