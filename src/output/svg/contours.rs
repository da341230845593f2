//! The outlines of the areas where a quantity is above a level, by marching squares.

use std::collections::{BTreeMap, VecDeque};

use super::Point;

/// A quantity at evenly spaced points, a row at a time.
pub(crate) struct Raster {
    origin: Point,
    spacing: f64,
    columns: usize,
    values: Vec<f64>,
}

impl Raster {
    /// Covers a rectangle and a margin. Points without a value take the nearest one's.
    pub fn sample([low, high]: [Point; 2], spacing: f64, value: impl Fn(Point) -> Option<f64>) -> Self {
        let [columns, rows] = [0, 1].map(|axis| ((high[axis] - low[axis]) / spacing).ceil() as usize + 4);
        let mut raster =
            Self { origin: low.map(|low| low - 1.5 * spacing), spacing, columns, values: Vec::new() };
        let mut values: Vec<_> = (0..columns * rows).map(|index| value(raster.point(index))).collect();
        let mut known: VecDeque<usize> = (0..values.len()).filter(|&index| values[index].is_some()).collect();
        while let Some(index) = known.pop_front() {
            for next in [index + 1, index.wrapping_sub(1), index + columns, index.wrapping_sub(columns)] {
                if values.get(next) == Some(&None) && (next % columns).abs_diff(index % columns) <= 1 {
                    values[next] = values[index];
                    known.push_back(next);
                }
            }
        }
        // A rim below every level closes every outline.
        let inside = |index| {
            (1..columns - 1).contains(&(index % columns)) && (1..rows - 1).contains(&(index / columns))
        };
        let values = values.into_iter().enumerate();
        raster.values =
            values.map(|(index, value)| value.filter(|_| inside(index)).unwrap_or(f64::MIN)).collect();
        raster
    }

    fn point(&self, index: usize) -> Point {
        let place = [index % self.columns, index / self.columns];
        [0, 1].map(|axis| self.origin[axis] + place[axis] as f64 * self.spacing)
    }

    /// Closed outlines. Holes run the other way round, so SVG leaves them unfilled.
    pub fn above(&self, level: f64) -> Vec<Vec<Point>> {
        let is_above = |index: usize| self.values[index] > level;
        // An outline crosses pairs of neighbours, one above the level and one not. Each leads to the next.
        let mut next = BTreeMap::new();
        for first in (0..self.values.len() - self.columns).filter(|first| (first + 1) % self.columns != 0) {
            let corners = [first, first + 1, first + 1 + self.columns, first + self.columns];
            let corner = |turn: usize| corners[turn % 4];
            for leaving in (0..4).filter(|&turn| is_above(corner(turn)) && !is_above(corner(turn + 1))) {
                if let Some(back) = (leaving + 2..=leaving + 4).find(|&turn| is_above(corner(turn))) {
                    next.insert([corner(leaving), corner(leaving + 1)], [corner(back), corner(back - 1)]);
                }
            }
        }
        let crossing = |[high, low]: [usize; 2]| {
            let share = (self.values[high] - level) / (self.values[high] - self.values[low]);
            let (from, to) = (self.point(high), self.point(low));
            [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
        };
        let mut outlines = Vec::new();
        while let Some((&start, _)) = next.first_key_value() {
            outlines.push(
                std::iter::successors(next.remove(&start), |pair| next.remove(pair)).map(crossing).collect(),
            );
        }
        outlines
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use approx::assert_relative_eq;

    use super::super::distance;
    use super::*;

    const SQUARE: [Point; 2] = [[0.0, 0.0], [100.0, 100.0]];

    fn signed_area(outline: &[Point]) -> f64 {
        outline
            .iter()
            .zip(outline.iter().cycle().skip(1))
            .map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0)
            .sum()
    }

    #[test]
    fn a_ring_is_a_disc_with_a_hole_that_runs_the_other_way() {
        let ridge = |point| Some(-(distance(point, [50.0, 50.0]) - 30.0).abs());
        let outlines = Raster::sample(SQUARE, 2.0, ridge).above(-10.0);
        assert_eq!(outlines.len(), 2);
        let area: f64 = outlines.iter().map(|outline| signed_area(outline)).sum();
        assert_relative_eq!(area.abs(), PI * (40.0 * 40.0 - 20.0 * 20.0), max_relative = 0.002);
    }

    #[test]
    fn an_area_reaches_past_the_edge_and_through_gaps() {
        let outlines = Raster::sample(SQUARE, 2.0, |[x, y]| (y < 60.0).then_some(x)).above(70.0);
        assert_eq!(outlines.len(), 1);
        assert_relative_eq!(signed_area(&outlines[0]).abs(), 31.0 * 102.0, max_relative = 1e-9);
    }
}
