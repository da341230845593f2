//! Evenly spaced streamlines. Lines start in the fastest air that is still bare, and end where they near another.

use std::collections::HashMap;

use crate::output::svg::{Point, distance};

/// Slower air counts as still, m/s.
pub(super) const STILL: f64 = 1e-3;
/// The distance between a line's points, in pixels.
pub(super) const STEP: f64 = 2.0;
/// As shares of the spacing: how near a line comes to another and to itself, and the shortest that is kept.
const NEAREST: f64 = 0.45;
const NEAREST_ITSELF: f64 = 0.3;
const SHORTEST: f64 = 2.5;

/// A point of a streamline.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub point: Point,
    /// The unit vector along the flow.
    pub heading: Point,
    /// m/s
    pub speed: f64,
}

/// Lines about `spacing` apart in a rectangle from the origin to `size`. Each runs with the flow.
pub(super) fn trace(
    size: Point,
    spacing: f64,
    velocity: impl Fn(Point) -> Option<Point>,
) -> Vec<Vec<Station>> {
    let station = |point: Point| {
        let velocity = velocity(point)?;
        let speed = distance(velocity, [0.0; 2]);
        (STILL..f64::INFINITY).contains(&speed).then(|| Station {
            point,
            heading: velocity.map(|part| part / speed),
            speed,
        })
    };
    let places =
        |length: f64| (0..(4.0 * length / spacing) as usize).map(move |n| (n as f64 + 0.5) * spacing / 4.0);
    let mut seeds: Vec<_> =
        places(size[0]).flat_map(|x| places(size[1]).map(move |y| [x, y])).filter_map(station).collect();
    seeds.sort_by(|a, b| b.speed.total_cmp(&a.speed));

    let mut drawn = Marks::new(spacing);
    let mut lines = Vec::new();
    for seed in seeds {
        if drawn.near(seed.point, 0.9 * spacing).next().is_none() {
            let line = follow(seed, &drawn, station);
            if line.len() as f64 * STEP >= SHORTEST * spacing {
                line.iter().for_each(|station| drawn.add(station.point, 0.0));
                lines.push(line);
            }
        }
    }
    lines
}

/// The line through `seed`, by the midpoint rule. It ends, since it keeps clear of itself.
fn follow(seed: Station, drawn: &Marks, station: impl Fn(Point) -> Option<Station>) -> Vec<Station> {
    let spacing = drawn.spacing;
    let mut own = Marks::new(spacing);
    let mut half = |step: f64| {
        let ahead = |from: Point, heading: Point, step: f64| {
            station([0, 1].map(|axis| from[axis] + step * heading[axis]))
        };
        let (mut stations, mut last, mut along) = (Vec::new(), seed, 0.0);
        while let Some(next) = ahead(last.point, last.heading, step / 2.0)
            .and_then(|middle| ahead(last.point, middle.heading, step))
        {
            along += step;
            // It turns this sharply only where air leaves through a side wall.
            let turns_back = next.heading[0] * last.heading[0] + next.heading[1] * last.heading[1] < 0.5;
            if turns_back
                || drawn.near(next.point, NEAREST * spacing).next().is_some()
                || own
                    .near(next.point, NEAREST_ITSELF * spacing)
                    .any(|earlier| (along - earlier).abs() > spacing)
            {
                break;
            }
            own.add(next.point, along);
            stations.push(next);
            last = next;
        }
        stations
    };
    let (downstream, upstream) = (half(STEP), half(-STEP));
    let mut line: Vec<_> = upstream.into_iter().rev().chain([seed]).chain(downstream).collect();
    // A line that has come round to its start is closed.
    let (first, last) = (line[0], line[line.len() - 1]);
    let gap = distance(first.point, last.point);
    let reached = [0, 1].map(|axis| last.point[axis] + gap * last.heading[axis]);
    if gap < NEAREST * spacing && distance(reached, first.point) < STEP {
        line.push(first);
    }
    line
}

/// Points, each with its distance along its line, in squares as wide as the spacing.
struct Marks {
    spacing: f64,
    squares: HashMap<[i32; 2], Vec<(Point, f64)>>,
}

impl Marks {
    fn new(spacing: f64) -> Self {
        Self { spacing, squares: HashMap::new() }
    }

    fn square(&self, point: Point) -> [i32; 2] {
        point.map(|place| (place / self.spacing).floor() as i32)
    }

    fn add(&mut self, point: Point, along: f64) {
        self.squares.entry(self.square(point)).or_default().push((point, along));
    }

    /// How far along their lines the points within `reach` are.
    fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = f64> {
        let [low, high] = [-reach, reach].map(|shift| self.square(point.map(|place| place + shift)));
        let squares = (low[0]..=high[0]).flat_map(move |i| (low[1]..=high[1]).map(move |j| [i, j]));
        let marks = squares.filter_map(|square| self.squares.get(&square)).flatten();
        marks.filter(move |mark| distance(mark.0, point) < reach).map(|mark| mark.1)
    }
}
