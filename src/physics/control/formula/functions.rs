//! The operators and functions of formulas. A value above 0 is true, and NaN stands for "no value".

/// Anything larger counts as an overflow, so that sums over a run stay finite.
pub(super) const LARGEST: f64 = 1e100;
const ANY: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Function {
    pub name: &'static str,
    /// The fewest and the most arguments.
    pub arity: (usize, usize),
    body: fn(&[f64]) -> f64,
    /// Whether it may have a value although an argument has none.
    forgiving: bool,
}

impl Function {
    pub fn apply(&self, arguments: &[f64]) -> f64 {
        let possible = self.forgiving || !arguments.iter().any(|argument| argument.is_nan());
        Some((self.body)(arguments)).filter(|value| possible && value.abs() <= LARGEST).unwrap_or(f64::NAN)
    }
}

const fn function(name: &'static str, arity: (usize, usize), body: fn(&[f64]) -> f64) -> Function {
    Function { name, arity, body, forgiving: false }
}

const fn unary(name: &'static str, body: fn(&[f64]) -> f64) -> Function {
    function(name, (1, 1), body)
}

const fn binary(name: &'static str, body: fn(&[f64]) -> f64) -> Function {
    function(name, (2, 2), body)
}

const fn forgiving(function: Function) -> Function {
    Function { forgiving: true, ..function }
}

pub(super) const NOT: Function = unary("not", |x| f64::from(x[0] <= 0.0));
pub(super) const NEGATE: Function = unary("-", |x| -x[0]);

/// How tightly each kind of operator binds.
pub(super) const NEGATION: u8 = 3;
pub(super) const COMPARISON: u8 = 4;
pub(super) const POWER: u8 = 7;

pub(super) const OPERATORS: [(Function, u8); 13] = [
    (forgiving(binary("or", |x| choose(x[0], 1.0, choose(x[1], 1.0, 0.0)))), 1),
    (forgiving(binary("and", |x| choose(x[0], choose(x[1], 1.0, 0.0), 0.0))), 2),
    (binary("<=", |x| f64::from(x[0] <= x[1])), COMPARISON),
    (binary(">=", |x| f64::from(x[0] >= x[1])), COMPARISON),
    (binary("==", |x| f64::from(x[0] == x[1])), COMPARISON),
    (binary("!=", |x| f64::from(x[0] != x[1])), COMPARISON),
    (binary("<", |x| f64::from(x[0] < x[1])), COMPARISON),
    (binary(">", |x| f64::from(x[0] > x[1])), COMPARISON),
    (binary("+", |x| x[0] + x[1]), 5),
    (binary("-", |x| x[0] - x[1]), 5),
    (binary("*", |x| x[0] * x[1]), 6),
    (binary("/", |x| x[0] / x[1]), 6),
    (binary("^", |x| x[0].powf(x[1])), POWER),
];

pub(super) const INTERPOLATE: &str = "interpolate";

pub(super) const FUNCTIONS: [Function; 17] = [
    forgiving(function("if", (3, 3), |x| choose(x[0], x[1], x[2]))),
    function("min", (1, ANY), |x| x.iter().copied().fold(f64::INFINITY, f64::min)),
    function("max", (1, ANY), |x| x.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
    function("mean", (1, ANY), |x| x.iter().sum::<f64>() / x.len() as f64),
    function("clamp", (3, 3), |x| x[0].max(x[1]).min(x[2])),
    function(INTERPOLATE, (5, ANY), interpolate),
    binary("mod", |x| x[0] % x[1]),
    unary("abs", |x| x[0].abs()),
    unary("sqrt", |x| x[0].sqrt()),
    unary("exp", |x| x[0].exp()),
    unary("ln", |x| x[0].ln()),
    unary("log10", |x| x[0].log10()),
    unary("floor", |x| x[0].floor()),
    unary("ceil", |x| x[0].ceil()),
    unary("sin", |x| x[0].to_radians().sin()),
    unary("cos", |x| x[0].to_radians().cos()),
    unary("tan", |x| x[0].to_radians().tan()),
];

fn choose(condition: f64, yes: f64, no: f64) -> f64 {
    match condition {
        _ if condition > 0.0 => yes,
        _ if condition <= 0.0 => no,
        _ => f64::NAN,
    }
}

/// x, then points x₀, y₀, x₁, y₁, … with x rising. The end values hold beyond the ends.
fn interpolate(arguments: &[f64]) -> f64 {
    let (x, (points, _)) = (arguments[0], arguments[1..].as_chunks::<2>());
    if !points.is_sorted_by(|a, b| a[0] <= b[0]) {
        return f64::NAN;
    }
    let next = points.partition_point(|point| point[0] <= x);
    match (points[next.saturating_sub(1)], points.get(next)) {
        ([x0, y0], Some([x1, y1])) if next > 0 => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        ([_, y], _) => y,
    }
}
