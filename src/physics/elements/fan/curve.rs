//! A fan's pressure rise at full speed, continued to every flow.

use crate::base::text::number::figure;
use crate::physics::elements::cubic::Cubic;
use crate::physics::elements::spline::monotone_spline;

/// The range in which a curve must end, m³/s.
const LEAST_FLOW: f64 = 1e-6;
const MOST_FLOW: f64 = 1e6;
/// The least pressure rise that a fan may have, Pa.
const LEAST_RISE: f64 = 1e-3;
/// Stands for the working range of a constant pressure, which has none, m³/s.
const NOMINAL_FLOW: f64 = 1.0;
/// The least slope, once the stall slope is added, as a share of peak rise over greatest flow.
const STALL_MARGIN: f64 = 1e-3;

/// The rise in Pa by the flow in m³/s.
#[derive(Debug)]
pub(super) struct Curve {
    /// In order of flow.
    pieces: Vec<Piece>,
    /// The square term with which the curve is continued, and all that is left at rest, Pa/(m³/s)².
    pub resistance: f64,
    /// Zero if the rise falls everywhere; otherwise a little more than its steepest climb.
    pub stall_slope: f64,
    /// A flow in the working range.
    pub duty: f64,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    /// The least flow for which it holds.
    start: f64,
    /// The flow from which the cubic's variable is measured.
    origin: f64,
    cubic: Cubic,
}

impl Piece {
    fn starting_at(start: f64, cubic: Cubic) -> Self {
        Self { start, origin: start, cubic }
    }

    /// Reverse flow: the tangent at shut-off, unless it climbs, and a square term.
    fn before_shut_off(rise: f64, slope: f64, resistance: f64) -> Self {
        Self { start: f64::NEG_INFINITY, origin: 0.0, cubic: Cubic([rise, slope.min(0.0), resistance, 0.0]) }
    }

    /// Beyond the curve's end: the tangent there, unless it climbs, and a square term.
    fn continued_from(&self, end: f64, resistance: f64) -> Self {
        let (rise, slope) = self.at(end);
        Self::starting_at(end, Cubic([rise, slope.min(0.0), -resistance, 0.0]))
    }

    fn at(&self, flow: f64) -> (f64, f64) {
        (self.cubic.value(flow - self.origin), self.cubic.slope(flow - self.origin))
    }
}

impl Curve {
    /// The cubic from shut-off to free delivery, and beyond either if it goes on falling for ever.
    pub fn from_coefficients(given: &[f64]) -> Result<Self, String> {
        let cubic = Cubic(std::array::from_fn(|power| given.get(power).copied().unwrap_or(0.0)));
        let shut_off = cubic.value(0.0);
        if !(LEAST_RISE..=1e5).contains(&shut_off) {
            return Err(format!(
                "the first coefficient is the rise at no flow, which must be from 0.001 to 100000 Pa, not {}",
                figure(shut_off)
            ));
        }
        let own = Piece::starting_at(0.0, cubic);
        let both_ways = Piece { start: f64::NEG_INFINITY, ..own };
        if cubic.0[1..] == [0.0; 3] {
            return Ok(Self::new(
                vec![both_ways, own],
                shut_off,
                NOMINAL_FLOW,
                shut_off / NOMINAL_FLOW.powi(2),
            ));
        }
        let turns = cubic.turning_points();
        let end = end_of_range(&cubic, &turns)?;
        let inner_turns = turns.iter().filter(|turn| (0.0..end).contains(turn));
        let peak = inner_turns.map(|&turn| cubic.value(turn)).fold(shut_off, f64::max);
        let resistance = resistance(peak, cubic.value(end), end);
        let falls_before = turns.iter().all(|&turn| turn >= 0.0) && cubic.slope(-end) < 0.0;
        let falls_beyond = turns.iter().all(|&turn| turn < end) && cubic.slope(end) < 0.0;
        let reverse = if falls_before {
            both_ways
        } else {
            Piece::before_shut_off(shut_off, cubic.slope(0.0), resistance)
        };
        let beyond =
            if falls_beyond { Piece { start: end, ..own } } else { own.continued_from(end, resistance) };
        Ok(Self::new(vec![reverse, own, beyond], peak, end, resistance))
    }

    /// The curve through two or more points of [flow, rise], in any order.
    pub fn through(points: &[[f64; 2]]) -> Result<Self, String> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let ([first_flow, first_rise], [end, last_rise]) = (points[0], points[points.len() - 1]);
        let peak = points.iter().map(|point| point[1]).fold(f64::MIN, f64::max);
        if let Some(pair) = points.windows(2).find(|pair| pair[1][0] - pair[0][0] <= 1e-6 * end.abs()) {
            return Err(format!("two points have the flow {} m³/s; remove one", figure(pair[0][0])));
        }
        if first_flow < 0.0 || end < LEAST_FLOW || peak < LEAST_RISE {
            return Err(
                "a fan needs positive flows and a positive rise; write each point as [m³/s, Pa]".into()
            );
        }
        if last_rise == peak && first_rise < peak {
            return Err(
                "the rise is highest at the greatest flow; add points where the fan's curve falls".into()
            );
        }
        let resistance = resistance(peak, last_rise, end);
        let spline: Vec<Piece> = std::iter::zip(&points, monotone_spline(&points))
            .map(|(point, cubic)| Piece::starting_at(point[0], cubic))
            .collect();
        // Catalogues often start above zero flow: the tangent leads back to shut-off.
        let slope = spline[0].at(first_flow).1.min(0.0);
        let shut_off = first_rise - slope * first_flow;
        let mut pieces = vec![
            Piece::before_shut_off(shut_off, slope, resistance),
            Piece::starting_at(0.0, Cubic([shut_off, slope, 0.0, 0.0])),
        ];
        pieces.extend(&spline);
        pieces.push(spline[spline.len() - 1].continued_from(end, resistance));
        Ok(Self::new(pieces, peak, end, resistance))
    }

    fn new(pieces: Vec<Piece>, peak: f64, end: f64, resistance: f64) -> Self {
        let ends = pieces.iter().skip(1).map(|piece| piece.start).chain([f64::INFINITY]);
        let climb = std::iter::zip(&pieces, ends)
            .map(|(piece, end)| piece.cubic.greatest_slope(piece.start - piece.origin, end - piece.origin))
            .fold(f64::NEG_INFINITY, f64::max);
        let stall_slope = (climb + STALL_MARGIN * peak / end).max(0.0);
        Self { pieces, resistance, stall_slope, duty: 0.8 * end }
    }

    /// The rise and its slope.
    pub fn at(&self, flow: f64) -> (f64, f64) {
        self.pieces[self.pieces.partition_point(|piece| piece.start <= flow).saturating_sub(1)].at(flow)
    }
}

/// Free delivery; or, for a fit that turns up again before it, its lowest point.
fn end_of_range(cubic: &Cubic, turns: &[f64]) -> Result<f64, String> {
    let ahead = || turns.iter().copied().filter(|&turn| turn > 0.0 && turn < MOST_FLOW);
    let free_delivery = ahead().chain([MOST_FLOW]).find(|&flow| cubic.value(flow) <= 0.0);
    let lowest = || ahead().next_back().filter(|&turn| cubic.slope(2.0 * turn) > 0.0);
    match free_delivery.map(|beyond| cubic.root_before(beyond)).or_else(lowest) {
        Some(end) if end >= LEAST_FLOW => Ok(end),
        _ => {
            Err("the rise must fall with the flow, between 1e-6 and 1e6 m³/s; check the signs, and that the \
                  order is s0, s1, s2, s3"
                .into())
        }
    }
}

/// The square term of the parabola from the peak rise at no flow to the curve's end, Pa/(m³/s)². It is kept from
/// vanishing on a flat curve.
fn resistance(peak: f64, last_rise: f64, end: f64) -> f64 {
    (peak - last_rise).max(0.1 * peak) / (end * end)
}
