//! A terminal's signal. In ContamX 3.4.1.7, a value of 200 or more is the junction's temperature in K, and a
//! value s below 1 is a damper that adds 1/s − 1 to the loss coefficient.

use serde_json::{Value, json};

use super::draft::{Draft, SignalUnit, mention, rounded};
use super::records::{Junction, Terminal};

const LEAST_TEMPERATURE: f64 = 200.0;
/// The least opening of a damper, which still leaks when it is shut.
const LEAST_OPENING: f64 = 1e-6;
/// The loss coefficient given to a terminal that has none.
const LEAST_LOSS: f64 = 1e-6;

pub(super) fn temperature(
    draft: &mut Draft,
    name: &str,
    junction: &Junction,
    signal: Option<Value>,
) -> Value {
    let own = SignalUnit::Temperature.convert(junction.temperature);
    match signal {
        Some(Value::String(signal)) => {
            let (signal, zero) = (mention(&signal), -SignalUnit::Temperature.convert(0.0));
            let formula = format!("if({signal} >= {LEAST_TEMPERATURE}, {signal} - {zero}, {own})");
            draft.formula(&format!("{name} temperature"), junction.line, formula)
        }
        fixed => {
            let kelvin = fixed.and_then(|value| value.as_f64()).filter(|&value| value >= LEAST_TEMPERATURE);
            kelvin.map_or(own, |kelvin| SignalUnit::Temperature.convert(kelvin)).into()
        }
    }
}

/// The element, and the multiplier that stands for a damper that moves.
pub(super) fn element(
    draft: &mut Draft,
    name: &str,
    line: usize,
    terminal: &Terminal,
    signal: Option<Value>,
) -> (Value, Option<Value>) {
    let opening = signal.as_ref().and_then(Value::as_f64).unwrap_or(1.0).clamp(LEAST_OPENING, 1.0);
    let loss = rounded(terminal.loss_coefficient + terminal.balancing_coefficient + (1.0 / opening - 1.0));
    let loss = if loss == 0.0 { LEAST_LOSS } else { loss };
    let multiplier = signal.as_ref().and_then(Value::as_str).map(|signal| {
        let opening = format!("clamp({}, {LEAST_OPENING}, 1)", mention(signal));
        draft.formula(&format!("{name} damper"), line, format!("sqrt({loss} / ({loss} + 1 / {opening} - 1))"))
    });
    (json!({"type": "terminal", "area": terminal.duct_area, "loss_coefficient": loss}), multiplier)
}
