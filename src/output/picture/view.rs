//! A room's field as it lies on the page.

use crate::output::svg::Point;
use crate::physics::cfd::field::Field;

/// The size that a section is fitted to.
const FRAME: Point = [760.0, 680.0];
/// A slender section outgrows the frame to keep this breadth, up to the longest.
const NARROWEST: f64 = 260.0;
const LONGEST: f64 = 2000.0;

pub(super) struct View<'a> {
    pub field: &'a Field,
    /// Pixels to the metre.
    pub scale: f64,
    pub size: Point,
    /// The section's least and greatest x and y, m.
    pub bounds: [Point; 2],
}

impl<'a> View<'a> {
    /// The section's upper left corner is at the origin.
    pub fn new(field: &'a Field) -> Self {
        let [x, y] = &field.lines;
        let bounds = [[x[0], y[0]], [x[x.len() - 1], y[y.len() - 1]]];
        let [length, height] = [0, 1].map(|axis| bounds[1][axis] - bounds[0][axis]);
        let fitted = (FRAME[0] / length).min(FRAME[1] / height);
        let scale = fitted.max(NARROWEST / length.min(height)).min(LONGEST / length.max(height));
        Self { field, scale, size: [length * scale, height * scale], bounds }
    }

    pub fn pixel(&self, [x, y]: Point) -> Point {
        [(x - self.bounds[0][0]) * self.scale, (self.bounds[1][1] - y) * self.scale]
    }

    /// Interpolates bilinearly between the centres of the cells with air, so that nothing shows through a slab. `None` off the air.
    fn interpolate<const N: usize>(&self, pixel: Point, values: [&[f64]; N]) -> Option<[f64; N]> {
        let Field { lines, holds_air, .. } = self.field;
        let columns = neighbours(&lines[0], self.bounds[0][0] + pixel[0] / self.scale)?;
        let rows = neighbours(&lines[1], self.bounds[1][1] - pixel[1] / self.scale)?;
        let cell = |column: usize, row: usize| rows[row].0 * (lines[0].len() - 1) + columns[column].0;
        let air = [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().filter(|&(i, j)| holds_air[cell(i, j)]);
        let weighted = air.map(|(i, j)| (cell(i, j), columns[i].1 * rows[j].1));
        let total: f64 = weighted.clone().map(|(_, weight)| weight).sum();
        let means = values
            .map(|values| weighted.clone().map(|(cell, weight)| weight * values[cell]).sum::<f64>() / total);
        (holds_air[cell(0, 0)] && means.iter().all(|mean| mean.is_finite())).then_some(means)
    }

    pub fn temperature(&self, pixel: Point) -> Option<f64> {
        Some(self.interpolate(pixel, [&self.field.temperature])?[0])
    }

    /// The air's velocity in m/s, rightwards and down the page.
    pub fn velocity(&self, pixel: Point) -> Option<Point> {
        let [u, v] = self.interpolate(pixel, [&self.field.velocity[0], &self.field.velocity[1]])?;
        Some([u, -v])
    }

    /// The least and the greatest of the cells' finite values, without a share of the air at each end.
    pub fn range(&self, of_cell: impl Fn(usize) -> f64, share: f64) -> [f64; 2] {
        let Field { lines: [x, y], holds_air, .. } = self.field;
        let area = |cell: usize| {
            let (i, j) = (cell % (x.len() - 1), cell / (x.len() - 1));
            (x[i + 1] - x[i]) * (y[j + 1] - y[j])
        };
        let air = (0..holds_air.len()).filter(|&cell| holds_air[cell] && of_cell(cell).is_finite());
        let mut cells: Vec<_> = air.map(|cell| (of_cell(cell), area(cell))).collect();
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let left_out = share * cells.iter().map(|cell| cell.1).sum::<f64>();
        let first_kept = |cells: &mut dyn Iterator<Item = &(f64, f64)>| {
            let mut passed = 0.0;
            let mut kept = cells.filter_map(|&(value, area)| {
                passed += area;
                (passed > left_out).then_some(value)
            });
            kept.next().unwrap_or(0.0)
        };
        [first_kept(&mut cells.iter()), first_kept(&mut cells.iter().rev())]
    }
}

/// Along one axis, the cell that holds a place and the next nearest, each with its weight.
fn neighbours(lines: &[f64], place: f64) -> Option<[(usize, f64); 2]> {
    let last = lines.len() - 2;
    let own = lines.partition_point(|&line| line <= place).checked_sub(1).filter(|&own| own <= last)?;
    let centre = |cell: usize| (lines[cell] + lines[cell + 1]) / 2.0;
    let other = if place < centre(own) { own.saturating_sub(1) } else { (own + 1).min(last) };
    let weight = if other == own { 0.0 } else { (place - centre(own)) / (centre(other) - centre(own)) };
    Some([(own, 1.0 - weight), (other, weight)])
}
