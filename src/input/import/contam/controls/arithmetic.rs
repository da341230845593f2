//! The control nodes that remember nothing.

use super::{Node, number};
use crate::input::import::contam::records::ControlKind;

impl Node<'_, '_, '_> {
    pub(super) fn arithmetic(&mut self) -> Option<String> {
        let code = self.control.code;
        Some(match &self.control.kind {
            &ControlKind::Modifier { offset, scale } | &ControlKind::Report { offset, scale } => {
                format!("({} - {}) * {}", self.input(0), number(offset), number(scale))
            }
            &ControlKind::Proportional { kp } => {
                format!("min(max({}, 0) * {}, 1)", self.input(0), number(kp))
            }
            ControlKind::Polynomial(coefficients) => {
                let x = self.input(0);
                let term = |(power, &factor)| format!("{} * {x} ^ {power}", number(factor));
                coefficients.iter().enumerate().map(term).collect::<Vec<_>>().join(" + ")
            }
            ControlKind::Many(sources) if sources.is_empty() => "0".into(),
            ControlKind::Many(sources) => {
                let inputs: Vec<String> = sources.iter().map(|&source| self.read(source)).collect();
                match code {
                    "sum" => inputs.join(" + "),
                    "avg" => format!("mean({})", inputs.join(", ")),
                    _ => format!("{code}({})", inputs.join(", ")),
                }
            }
            ControlKind::Plain => {
                let a = self.input(0);
                of_one(code, &a).or_else(|| of_two(code, &a, &self.input(1)))?
            }
            _ => return None,
        })
    }
}

fn of_one(code: &str, a: &str) -> Option<String> {
    Some(match code {
        "pas" | "sph" => a.to_owned(),
        "bin" => format!("{a} > 0"),
        "inv" => format!("1 - {a}"),
        "abs" | "exp" | "sin" | "cos" | "tan" => format!("{code}({a})"),
        "lgn" => format!("ln({a})"),
        "lg1" => format!("log10({a})"),
        "sqt" => format!("sqrt({a})"),
        "cel" => format!("ceil({a})"),
        "flr" => format!("floor({a})"),
        _ => return None,
    })
}

fn of_two(code: &str, a: &str, b: &str) -> Option<String> {
    Some(match code {
        "and" | "or" => format!("{a} {code} {b}"),
        "xor" => format!("({a} > 0) != ({b} > 0)"),
        "add" => format!("{a} + {b}"),
        "sub" => format!("{a} - {b}"),
        "mul" => format!("{a} * {b}"),
        "div" => format!("{a} / {b}"),
        "pow" => format!("{a} ^ {b}"),
        "mdu" => format!("mod({a}, {b})"),
        "lls" => format!("{a} < {b}"),
        "uls" => format!("{a} > {b}"),
        "llc" => format!("max({b} - {a}, 0)"),
        "ulc" => format!("max({a} - {b}, 0)"),
        _ => return None,
    })
}
