//! Lines and shapes as short path data.

use std::fmt::{self, Display, Write};

pub(crate) type Point = [f64; 2];

/// A point that is nearer than this to the line between its neighbours is left out.
const TOLERANCE: f64 = 0.15;

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Any number of lines and shapes that are drawn in one style.
#[derive(Default)]
pub(crate) struct Path(String);

impl Path {
    pub fn line(mut self, points: &[Point]) -> Self {
        let mut last: Option<Point> = None;
        for point in simplified(points) {
            // Steps between rounded points do not drift.
            let tenths = point.map(|value| (10.0 * value).round());
            let [x, y] = [0, 1].map(|axis| (tenths[axis] - last.unwrap_or_default()[axis]) / 10.0);
            let _ = write!(self.0, "{}{x} {y}", if last.is_some() { 'l' } else { 'M' });
            last = Some(tenths);
        }
        self
    }

    pub fn polygon(self, points: &[Point]) -> Self {
        let mut path = self.line(points);
        path.0.extend(points.first().map(|_| 'z'));
        path
    }

    /// Adds a rectangle between two opposite corners.
    pub fn rectangle(self, [a, b]: [Point; 2]) -> Self {
        self.polygon(&[a, [b[0], a[1]], b, [a[0], b[1]]])
    }

    pub fn circle(mut self, [x, y]: Point, radius: f64) -> Self {
        let half = |across: f64| format!("a{radius} {radius} 0 1 0 {across} 0");
        self.0 += &format!("M{:.1} {y:.1}{}{}z", x - radius, half(2.0 * radius), half(-2.0 * radius));
        self
    }

    /// Adds an arrowhead that is centred on a point, and pointing along a unit vector.
    pub fn arrowhead(self, [x, y]: Point, [dx, dy]: Point, length: f64) -> Self {
        let outline = [[0.5, 0.0], [-0.5, 0.36], [-0.3, 0.0], [-0.5, -0.36]];
        self.polygon(&outline.map(|[a, b]| [x + length * (a * dx - b * dy), y + length * (a * dy + b * dx)]))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The points that Douglas and Peucker's method keeps.
fn simplified(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    let mut stretches = if points.len() > 1 { vec![(0, points.len() - 1)] } else { Vec::new() };
    while let Some((first, last)) = stretches.pop() {
        let offsets =
            (first + 1..last).map(|index| (index, offset(points[index], points[first], points[last])));
        match offsets.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, offset)) if offset > TOLERANCE => stretches.extend([(index, last), (first, index)]),
            _ => kept.push(points[last]),
        }
    }
    kept
}

/// The distance from `point` to the stretch between `a` and `b`.
fn offset(point: Point, a: Point, b: Point) -> f64 {
    let along = [b[0] - a[0], b[1] - a[1]];
    let share =
        ((point[0] - a[0]) * along[0] + (point[1] - a[1]) * along[1]) / distance(a, b).powi(2).max(1e-12);
    distance(point, [0, 1].map(|axis| a[axis] + share.clamp(0.0, 1.0) * along[axis]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_keeps_its_corners_only() {
        let path = Path::default().line(&[[1.0, 1.0], [2.0, 1.05], [3.04, 1.0], [3.0, -4.5]]);
        assert_eq!(path.to_string(), "M1 1l2 0l0 -5.5");
    }
}
