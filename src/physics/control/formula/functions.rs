//! The operators and functions of formulas. A value above 0 is true, and NaN stands for "no value".

use crate::physics::control::nature::Nature;
use crate::physics::control::threshold::Decider;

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
    jump: Jump,
}

/// Where a function's value jumps.
#[derive(Clone, Copy, Debug)]
enum Jump {
    Nowhere,
    /// Where the first argument passes the second. It is 1 if being above is true, and −1 if being below is.
    Comparison(f64),
    /// Where they are equal, which no drift is for any length of time.
    Equality,
    /// Where one of so many first arguments passes zero.
    Truth(usize),
    /// At whole numbers. The argument lies from this far above the value, to 1 more.
    Rounding(f64),
    Remainder,
    /// The rest only turn. In a function of the time a step ends there, or it might pass over a whole pulse.
    /// This one turns at multiples of its number.
    Wave(f64),
    /// Where one of so many first arguments passes zero, if they all follow the time.
    Zeros(usize),
    /// Where an argument passes the next.
    Meetings,
    /// At the points of `interpolate`.
    Corners,
}

impl Function {
    /// With each of its thresholds on the side that `decider` says.
    #[inline]
    pub fn decide(&self, arguments: &mut [f64], decider: &mut Decider) -> f64 {
        if let Jump::Truth(count) = self.jump {
            arguments[..count].iter_mut().for_each(|argument| *argument = decider.truth(*argument));
        }
        let natural = self.apply(arguments);
        match self.jump {
            Jump::Nowhere | Jump::Equality | Jump::Truth(_) => natural,
            Jump::Comparison(side) => decider.is_above(side * (arguments[0] - arguments[1]), natural, 0.0),
            Jump::Rounding(from) => {
                decider.decide(arguments[0], natural, 0.0, |whole| [whole + from, whole + from + 1.0])
            }
            Jump::Wave(period) => {
                let range = |count: f64| [count * period, (count + 1.0) * period];
                decider.decide(arguments[0], (arguments[0] / period).floor(), 0.0, range);
                natural
            }
            Jump::Zeros(count) => {
                for &argument in &arguments[..count] {
                    decider.truth(argument);
                }
                natural
            }
            Jump::Meetings => {
                for pair in arguments.windows(2) {
                    decider.truth(pair[0] - pair[1]);
                }
                natural
            }
            Jump::Corners => {
                let (x, (points, _)) = (arguments[0], arguments[1..].as_chunks::<2>());
                let at = |place: Option<usize>, beyond: f64| {
                    place.and_then(|place| points.get(place)).map_or(beyond, |point| point[0])
                };
                let range = |next: f64| {
                    [
                        at((next as usize).checked_sub(1), f64::NEG_INFINITY),
                        at(Some(next as usize), f64::INFINITY),
                    ]
                };
                decider.decide(x, points.partition_point(|point| point[0] <= x) as f64, 0.0, range);
                natural
            }
            Jump::Remainder => {
                let times = ((arguments[0] - natural) / arguments[1]).round();
                let range = |times: f64| [times - f64::from(times <= 0.0), times + f64::from(times >= 0.0)];
                natural
                    + (times - decider.decide(arguments[0] / arguments[1], times, 0.0, range)) * arguments[1]
            }
        }
    }

    /// That of its value. `threshold` gets that of each threshold's input, in the order of [`Function::decide`].
    pub fn nature(&self, arguments: &[Nature], threshold: &mut dyn FnMut(Nature)) -> Nature {
        let of = |arguments: &[Nature]| arguments.iter().fold(Nature::default(), |all, &each| all | each);
        let turn = |input: Nature| {
            if input.reads_clock && !of(arguments).senses { input } else { Nature::default() }
        };
        match self.jump {
            Jump::Nowhere => of(arguments),
            Jump::Equality => Nature::default(),
            Jump::Wave(_) | Jump::Corners => {
                threshold(turn(arguments[0]));
                of(arguments)
            }
            Jump::Zeros(count) => {
                let are_of_time = arguments[..count].iter().all(|argument| argument.reads_clock);
                for &argument in &arguments[..count] {
                    threshold(if are_of_time { turn(argument) } else { Nature::default() });
                }
                of(arguments)
            }
            Jump::Meetings => {
                arguments.windows(2).for_each(|pair| threshold(turn(of(pair))));
                of(arguments)
            }
            Jump::Truth(count) => {
                arguments[..count].iter().copied().for_each(threshold);
                of(&arguments[count..])
            }
            Jump::Comparison(_) | Jump::Rounding(_) | Jump::Remainder => {
                threshold(of(arguments));
                if matches!(self.jump, Jump::Remainder) { of(arguments) } else { Nature::default() }
            }
        }
    }

    fn apply(&self, arguments: &[f64]) -> f64 {
        let possible = self.forgiving || !arguments.iter().any(|argument| argument.is_nan());
        Some((self.body)(arguments)).filter(|value| possible && value.abs() <= LARGEST).unwrap_or(f64::NAN)
    }
}

const fn function(name: &'static str, arity: (usize, usize), body: fn(&[f64]) -> f64) -> Function {
    Function { name, arity, body, forgiving: false, jump: Jump::Nowhere }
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

const fn jumping(jump: Jump, function: Function) -> Function {
    Function { jump, ..function }
}

pub(super) const NOT: Function = jumping(Jump::Truth(1), unary("not", |x| f64::from(x[0] <= 0.0)));
pub(super) const NEGATE: Function = unary("-", |x| -x[0]);

/// How tightly each kind of operator binds.
pub(super) const NEGATION: u8 = 3;
pub(super) const COMPARISON: u8 = 4;
pub(super) const POWER: u8 = 7;

pub(super) const OPERATORS: [(Function, u8); 13] = [
    (jumping(Jump::Truth(2), forgiving(binary("or", |x| choose(x[0], 1.0, choose(x[1], 1.0, 0.0))))), 1),
    (jumping(Jump::Truth(2), forgiving(binary("and", |x| choose(x[0], choose(x[1], 1.0, 0.0), 0.0)))), 2),
    (jumping(Jump::Comparison(-1.0), binary("<=", |x| f64::from(x[0] <= x[1]))), COMPARISON),
    (jumping(Jump::Comparison(1.0), binary(">=", |x| f64::from(x[0] >= x[1]))), COMPARISON),
    (jumping(Jump::Equality, binary("==", |x| f64::from(x[0] == x[1]))), COMPARISON),
    (jumping(Jump::Equality, binary("!=", |x| f64::from(x[0] != x[1]))), COMPARISON),
    (jumping(Jump::Comparison(-1.0), binary("<", |x| f64::from(x[0] < x[1]))), COMPARISON),
    (jumping(Jump::Comparison(1.0), binary(">", |x| f64::from(x[0] > x[1]))), COMPARISON),
    (binary("+", |x| x[0] + x[1]), 5),
    (binary("-", |x| x[0] - x[1]), 5),
    (jumping(Jump::Zeros(2), binary("*", |x| x[0] * x[1])), 6),
    (binary("/", |x| x[0] / x[1]), 6),
    (jumping(Jump::Zeros(1), binary("^", |x| x[0].powf(x[1]))), POWER),
];

pub(super) const INTERPOLATE: &str = "interpolate";

pub(super) const FUNCTIONS: [Function; 17] = [
    jumping(Jump::Truth(1), forgiving(function("if", (3, 3), |x| choose(x[0], x[1], x[2])))),
    jumping(Jump::Meetings, function("min", (1, ANY), |x| x.iter().copied().fold(f64::INFINITY, f64::min))),
    jumping(
        Jump::Meetings,
        function("max", (1, ANY), |x| x.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
    ),
    function("mean", (1, ANY), |x| x.iter().sum::<f64>() / x.len() as f64),
    jumping(Jump::Meetings, function("clamp", (3, 3), |x| x[0].max(x[1]).min(x[2]))),
    jumping(Jump::Corners, function(INTERPOLATE, (5, ANY), interpolate)),
    jumping(Jump::Remainder, binary("mod", |x| x[0] % x[1])),
    jumping(Jump::Zeros(1), unary("abs", |x| x[0].abs())),
    unary("sqrt", |x| x[0].sqrt()),
    jumping(Jump::Zeros(1), unary("exp", |x| x[0].exp())),
    unary("ln", |x| x[0].ln()),
    unary("log10", |x| x[0].log10()),
    jumping(Jump::Rounding(0.0), unary("floor", |x| x[0].floor())),
    jumping(Jump::Rounding(-1.0), unary("ceil", |x| x[0].ceil())),
    jumping(Jump::Wave(90.0), unary("sin", |x| x[0].to_radians().sin())),
    jumping(Jump::Wave(90.0), unary("cos", |x| x[0].to_radians().cos())),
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
