//! The course in time of CONTAM's sources, as controls that scale a constant source. ContamX takes a step's
//! rate at its end, and each type has its own way with a signal.

use serde_json::{Value, json};

use crate::base::text::time::HOUR;
use crate::input::import::contam::draft::{Draft, mention};

pub(super) struct Emission<'a, 'b> {
    pub draft: &'b mut Draft<'a>,
    /// The source's name and line.
    pub name: &'b str,
    pub line: usize,
    pub signal: Option<&'b Value>,
}

impl Emission<'_, '_> {
    /// A burst as a rate per second. The signal scales the mass, which is released whenever it turns on after the start.
    pub fn burst(&mut self) -> Value {
        let (signal, onset) = (self.signal(), self.onset());
        self.control("release", |_| format!("if(time_step and {onset}, {signal} / time_step, 0)")).into()
    }

    /// A decaying source starts anew at the signal's value whenever that turns on, and goes on while it is off.
    pub fn decaying(&mut self, rate: f64) -> Value {
        let (signal, onset) = (self.signal(), self.onset());
        self.control("decay", |last| format!("if({onset}, {signal}, {last} * exp(-({rate}) * time_step))"))
            .into()
    }

    /// A power law of the time in hours, in which the rate is level until `plateau`.
    pub fn power_law(&mut self, exponent: f64, plateau: f64) -> Value {
        self.ageing(|age| format!("(max({age}, {plateau}) / {HOUR}) ^ ({})", -exponent))
    }

    pub fn peak(&mut self, width: f64, time: f64) -> Value {
        self.ageing(|age| format!("if({age}, exp(-0.5 * (ln({age} / {time}) / ({width})) ^ 2), 0)"))
    }

    /// Each term has an amplitude, and a decay in 1/h.
    pub fn exponentials(&mut self, terms: &[[f64; 2]]) -> Value {
        self.ageing(|age| {
            let term =
                |[amplitude, decay]: &[f64; 2]| format!("({amplitude}) * exp(-({decay}) * {age} / {HOUR})");
            terms.iter().map(term).collect::<Vec<_>>().join(" + ")
        })
    }

    /// A curve of the seconds since the signal first turned on, after which the signal does nothing.
    fn ageing(&mut self, curve: impl FnOnce(&str) -> String) -> Value {
        let signal = self.signal();
        let started = mention(&self.control("started", |last| format!("{signal} > 0 or {last}")));
        let age = self.control("age", |last| format!("if(previous({started}), {last} + time_step, 0)"));
        self.control("curve", |_| format!("if({started}, {}, 0)", curve(&mention(&age)))).into()
    }

    /// The formula that is true in a step in which the signal turns on.
    fn onset(&mut self) -> String {
        let signal = self.signal();
        let on = mention(&self.control("on", |_| format!("{signal} > 0")));
        format!("{on} > previous({on})")
    }

    fn signal(&self) -> String {
        match self.signal {
            Some(Value::String(name)) => mention(name),
            fixed => format!("({})", fixed.and_then(Value::as_f64).unwrap_or(1.0)),
        }
    }

    /// Adds a control and returns its name. `formula` is given the text for the control's own last value.
    fn control(&mut self, part: &str, formula: impl FnOnce(&str) -> String) -> String {
        let name = self.draft.signal_name(&format!("{}/{part}", self.name));
        let formula = formula(&format!("previous({})", mention(&name)));
        self.draft.put("controls", &name, self.line, json!({"type": "formula", "formula": formula}));
        name
    }
}
