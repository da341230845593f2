//! Cubic splines. Each takes two or more points in order of x, and gives one cubic for each interval, in the
//! distance from its start.

use nalgebra::{DMatrix, DVector};

use super::cubic::Cubic;

/// The spline that rises and falls only where its points do.
pub(super) fn monotone_spline(points: &[[f64; 2]]) -> Vec<Cubic> {
    let (widths, chords) = intervals(points);
    let smooth = not_a_knot_slopes(&widths, &chords);
    with_slopes(points, |knot| {
        let (before, after) = (chords[knot.saturating_sub(1)], chords[knot.min(chords.len() - 1)]);
        limited(smooth.as_ref().map_or(after, |slopes| slopes[knot]), before, after)
    })
}

/// CONTAM's spline: the first and last intervals are straight, and the rest joins them smoothly.
pub(super) fn straight_ended_spline(points: &[[f64; 2]]) -> Vec<Cubic> {
    let (widths, chords) = intervals(points);
    let last = widths.len();
    let (mut matrix, mut right) = smoothness(&widths, &chords);
    let ends = [(0, 0), (last, last - 1)];
    for (knot, interval) in ends.into_iter().chain([(1, 0), (last - 1, last - 1)]) {
        matrix.row_mut(knot).fill(0.0);
        (matrix[(knot, knot)], right[knot]) = (1.0, chords[interval]);
    }
    // The diagonal dominates, so there is always a solution.
    let slopes = matrix.lu().solve(&right).unwrap_or(right);
    let mut cubics = with_slopes(points, |knot| slopes[knot]);
    for (_, interval) in ends {
        cubics[interval] = Cubic([points[interval][1], chords[interval], 0.0, 0.0]);
    }
    cubics
}

/// The value of CONTAM's spline at `x`.
pub(crate) fn straight_ended_value(points: &[[f64; 2]], x: f64) -> f64 {
    let interval = points.partition_point(|point| point[0] <= x).clamp(1, points.len() - 1) - 1;
    straight_ended_spline(points)[interval].value(x - points[interval][0])
}

/// The width and the mean slope of each interval.
fn intervals(points: &[[f64; 2]]) -> (Vec<f64>, Vec<f64>) {
    let steps = points.windows(2).map(|pair| (pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]));
    steps.map(|(width, rise)| (width, rise / width)).unzip()
}

fn with_slopes(points: &[[f64; 2]], slope: impl Fn(usize) -> f64) -> Vec<Cubic> {
    let (widths, chords) = intervals(points);
    (0..widths.len())
        .map(|interval| {
            let (start, end) = (slope(interval), slope(interval + 1));
            let (width, chord) = (widths[interval], chords[interval]);
            let square = (3.0 * chord - 2.0 * start - end) / width;
            Cubic([points[interval][1], start, square, (start + end - 2.0 * chord) / (width * width)])
        })
        .collect()
}

/// The equations for the slopes that make the second derivative continuous. The two end rows are left empty.
fn smoothness(widths: &[f64], chords: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
    let last = widths.len();
    let (mut matrix, mut right) = (DMatrix::zeros(last + 1, last + 1), DVector::zeros(last + 1));
    for knot in 1..last {
        let share = widths[knot] / (widths[knot - 1] + widths[knot]);
        matrix[(knot, knot - 1)] = share;
        matrix[(knot, knot)] = 2.0;
        matrix[(knot, knot + 1)] = 1.0 - share;
        right[knot] = 3.0 * (share * chords[knot - 1] + (1.0 - share) * chords[knot]);
    }
    (matrix, right)
}

/// A slope of the chords' sign and at most three times the gentler keeps both intervals monotone.
fn limited(slope: f64, before: f64, after: f64) -> f64 {
    if before * after <= 0.0 {
        return 0.0;
    }
    (slope * after.signum()).clamp(0.0, 3.0 * before.abs().min(after.abs())).copysign(after)
}

/// The slopes at the knots of the spline that gives back any cubic exactly. `None` for a single interval.
fn not_a_knot_slopes(widths: &[f64], chords: &[f64]) -> Option<DVector<f64>> {
    let last = widths.len();
    if last < 2 {
        return None;
    }
    let (mut matrix, mut right) = smoothness(widths, chords);
    // Each end interval has the third derivative of its neighbour; with three points it has none.
    for (row, outer, inner) in [(0, 0, 1), (last, last - 1, last - 2)] {
        let neighbour = if last == 2 { 0.0 } else { -(widths[outer] / widths[inner]).powi(2) };
        for (interval, weight) in [(outer, 1.0), (inner, neighbour)] {
            matrix[(row, interval)] += weight;
            matrix[(row, interval + 1)] += weight;
            right[row] += 2.0 * weight * chords[interval];
        }
    }
    matrix.lu().solve(&right)
}
