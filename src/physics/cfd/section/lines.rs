//! Places a section's grid lines along one axis.

use super::Section;
use crate::base::numerics::polygon::{bounding_box, sides};

// The first three are shares of the largest cell.
/// A corner may move this far to share a line with another.
const SNAP: f64 = 0.25;
/// A gap thinner than this is taken to be a rounding error.
const SLIVER: f64 = 0.02;
/// The size of the cells beside a heater, and across a narrow opening.
const FINE: f64 = 1.0 / 3.0;
/// How fast cells grow away from a fine one, in metres for each metre.
const GROWTH: f64 = 0.4;
/// The largest ratio of neighbouring cells.
const JUMP: f64 = 2.05;

/// Something that a line should pass through.
struct Mark {
    at: f64,
    /// Its extent along the other axis.
    span: [f64; 2],
    /// How far the line may be from it, and the cell that it wants beside it, m.
    slack: f64,
    size: f64,
}

impl Section {
    pub(super) fn lines(&self, axis: usize, coarsening: f64) -> Vec<f64> {
        let breaks = self.breaks(axis);
        let size = |at: f64| {
            breaks.iter().map(|(place, size)| size + GROWTH * (at - place).abs()).fold(self.cell, f64::min)
        };
        let mut lines = vec![breaks[0].0];
        for pair in breaks.windows(2) {
            let ends = [pair[0].0, pair[1].0];
            lines.extend(divide(ends, ends.map(size), self.cell, coarsening));
        }
        while let Some(cell) = too_large(&lines) {
            lines.insert(cell + 1, lines[cell].midpoint(lines[cell + 1]));
        }
        lines
    }

    /// The places that want a grid line, the most important first. A leak is a point, and needs none.
    fn marks(&self, axis: usize) -> Vec<Mark> {
        let (across, whole) = (1 - axis, bounding_box(&self.outline));
        let mark = |at: f64, [low, high]: [[f64; 2]; 2]| Mark {
            at,
            span: [low[across], high[across]],
            slack: SNAP * self.cell,
            size: self.cell,
        };
        let mut marks = Vec::from(whole.map(|corner| Mark { slack: 0.0, ..mark(corner[axis], [corner; 2]) }));
        marks.extend(self.floors.iter().filter(|_| axis == 1).map(|&floor| mark(floor, whole)));
        for corners in self.heaters.iter().map(|heater| heater.corners) {
            let [thickness, length] = [axis, across].map(|axis| corners[1][axis] - corners[0][axis]);
            let size = self.cell * if thickness <= length { FINE } else { 1.0 };
            let slack = (0.1 * thickness.min(length)).min(SNAP * self.cell);
            marks.extend(corners.map(|corner| Mark { slack, size, ..mark(corner[axis], corners) }));
        }
        for side in self.polygons().flat_map(sides) {
            let extent = if side[0][axis] == side[1][axis] { bounding_box(&side) } else { [side[0]; 2] };
            marks.push(mark(side[0][axis], extent));
        }
        for corners in self.openings.iter().map(|opening| opening.corners) {
            let length = corners[1][axis] - corners[0][axis];
            if length > 0.0 {
                let size = (0.5 * length).clamp(FINE * self.cell, self.cell);
                marks.extend(corners.map(|corner| Mark { size, ..mark(corner[axis], corners) }));
            }
        }
        marks.retain(|mark| (whole[0][axis]..=whole[1][axis]).contains(&mark.at));
        marks
    }

    /// The lines that every grid of the section has, rising, each with the size of the cells beside it.
    fn breaks(&self, axis: usize) -> Vec<(f64, f64)> {
        let (marks, sliver) = (self.marks(axis), SLIVER * self.cell);
        let mut breaks: Vec<(f64, f64)> = marks[..2].iter().map(|mark| (mark.at, mark.size)).collect();
        for mark in &marks[2..] {
            // Marks that face each other bound a gap or a panel, which must outlive the snapping.
            let facing =
                marks.iter().filter(|other| other.span[0] <= mark.span[1] && mark.span[0] <= other.span[1]);
            let gaps = facing.map(|other| (other.at - mark.at).abs()).filter(|&gap| gap > sliver);
            let slack = gaps.map(|gap| 0.3 * gap).fold(mark.slack, f64::min).max(sliver);
            let away = |line: &(f64, f64)| (line.0 - mark.at).abs();
            match breaks.iter_mut().min_by(|one, other| away(one).total_cmp(&away(other))) {
                Some(line) if away(line) <= slack => line.1 = line.1.min(mark.size),
                _ => breaks.push((mark.at, mark.size)),
            }
        }
        breaks.sort_by(|one, other| one.0.total_cmp(&other.0));
        for index in 1..breaks.len() {
            let gap = breaks[index].0 - breaks[index - 1].0;
            breaks[index - 1..=index].iter_mut().for_each(|line| line.1 = line.1.min(1.3 * gap));
        }
        breaks
    }
}

/// The lines after `from` and up to `to`, for cells that grow from the `sizes` at those ends to the `largest`.
fn divide([from, to]: [f64; 2], sizes: [f64; 2], largest: f64, coarsening: f64) -> Vec<f64> {
    // The number of cells within a distance of one end, and its inverse.
    let ramp = |size: f64| (largest - size) / GROWTH;
    let count = |size: f64, distance: f64| {
        let graded = distance.min(ramp(size));
        (GROWTH * graded / size).ln_1p() / GROWTH + (distance - graded) / largest
    };
    let reach = |size: f64, cells: f64| {
        let graded = cells.min(count(size, ramp(size)));
        size * (GROWTH * graded).exp_m1() / GROWTH + (cells - graded) * largest
    };
    let length = to - from;
    let peak = (0.5 * (length + (sizes[1] - sizes[0]) / GROWTH)).clamp(0.0, length);
    let before_peak = count(sizes[0], peak);
    let total = before_peak + count(sizes[1], length - peak);
    let cells = ((total - 1e-6).ceil() / coarsening - 1e-6).ceil().max(1.0);
    let inner = (1..cells as usize).map(|line| match total * line as f64 / cells {
        passed if passed <= before_peak => from + reach(sizes[0], passed),
        passed => to - reach(sizes[1], total - passed),
    });
    inner.chain([to]).collect()
}

fn too_large(lines: &[f64]) -> Option<usize> {
    lines.windows(3).enumerate().find_map(|(cell, three)| {
        let (own, next) = (three[1] - three[0], three[2] - three[1]);
        (own.max(next) > JUMP * own.min(next)).then_some(cell + usize::from(next > own))
    })
}
