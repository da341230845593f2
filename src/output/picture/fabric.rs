//! The room in the picture: walls, heaters, floors and openings, and the axes that measure them.

use super::Passage;
use super::labels::Label;
use super::view::View;
use crate::base::text::number::{fixed, significant};
use crate::engine::results::room::FloorSummary;
use crate::output::svg::ticks::Ticks;
use crate::output::svg::{Canvas, INK, Path, Point, distance, fill, shortened, stroke};
use crate::physics::cfd::section::Opening;

pub(super) const SOLID: &str = "#d5d8dc";
const HEATER: &str = "#9c1020";
const OPENING: &str = "#00695c";
const FLOOR: &str = "#5b3a94";
/// A smaller flow is shown as none, kg/s.
const NO_FLOW: f64 = 1e-7;
/// The least distance between an axis's ticks.
const TICK_SPACING: f64 = 50.0;

pub(super) fn polygon(view: &View, corners: &[Point]) -> Path {
    Path::default().polygon(&corners.iter().map(|&corner| view.pixel(corner)).collect::<Vec<_>>())
}

/// Draws what stands in the air.
pub(super) fn draw_contents(view: &View, canvas: &mut Canvas) {
    let section = &view.field.section;
    for &floor in &section.floors {
        let line = Path::default().line(&view.bounds.map(|[x, _]| view.pixel([x, floor])));
        canvas.path(&line, &(stroke(FLOOR, 1.5) + " stroke-dasharray=\"8 5\""));
    }
    for solid in &section.solids {
        canvas.path(&polygon(view, solid), &format!("{} stroke=\"{INK}\" stroke-width=\"1.5\"", fill(SOLID)));
    }
}

/// Draws what may lie on the walls.
pub(super) fn draw_fittings(view: &View, canvas: &mut Canvas, passages: &[Passage]) {
    let section = &view.field.section;
    for heater in &section.heaters {
        let panel = Path::default().rectangle(heater.corners.map(|corner| view.pixel(corner)));
        canvas.path(&panel, &format!("{} stroke=\"{HEATER}\" stroke-width=\"2\"", fill(HEATER)));
    }
    for (opening, passage) in section.openings.iter().zip(passages) {
        let corners = opening.corners.map(|corner| view.pixel(corner));
        let (middle, inward) = (middle(view, opening.corners), [opening.inward[0], -opening.inward[1]]);
        let marker = format!("fill=\"white\" stroke=\"{OPENING}\" stroke-width=\"2\"");
        if distance(corners[0], corners[1]) < 8.0 {
            canvas.path(&Path::default().circle(middle, 4.0), &marker);
        } else if inward == [0.0; 2] {
            // Round a rectangle without an area, the dashes would fill each other's gaps.
            let is_line = (0..2).any(|axis| (corners[0][axis] - corners[1][axis]).abs() < 2.0);
            let shape =
                if is_line { Path::default().line(&corners) } else { Path::default().rectangle(corners) };
            canvas.path(&shape, &(stroke(OPENING, 2.0) + " stroke-dasharray=\"6 4\""));
        } else {
            let thickened = |end: usize, by: f64| [0, 1].map(|axis| corners[end][axis] + by * inward[axis]);
            canvas.path(&Path::default().rectangle([thickened(0, -3.0), thickened(1, 3.0)]), &marker);
        }
        if inward != [0.0; 2] {
            canvas.path(&arrows(middle, inward, passage), &fill(OPENING));
        }
    }
}

/// Outside the wall, an arrowhead for each way that air passes. Two stand back to back.
fn arrows(middle: Point, inward: Point, passage: &Passage) -> Path {
    let ways = [(passage.inflow, 1.0), (passage.outflow, -1.0)].into_iter().filter(|way| way.0 > NO_FLOW);
    ways.enumerate().fold(Path::default(), |path, (index, (_, sign))| {
        let centre = [0, 1].map(|axis| middle[axis] - (11.0 + 10.0 * index as f64) * inward[axis]);
        path.arrowhead(centre, inward.map(|part| sign * part), 11.0)
    })
}

fn middle(view: &View, [a, b]: [Point; 2]) -> Point {
    view.pixel([0, 1].map(|axis| (a[axis] + b[axis]) / 2.0))
}

pub(super) fn labels(view: &View, passages: &[Passage], floors: &[FloorSummary]) -> Vec<Label> {
    let section = &view.field.section;
    // A line to a rectangle ends at the edge that faces its label, at a height clear of the other openings.
    let target = |corners: [Point; 2]| {
        let ([x, y], [low, high]) = (middle(view, corners), corners.map(|corner| view.pixel(corner)));
        let others = section.openings.iter().filter(|other| other.corners != corners);
        let is_clear =
            |y: &f64| others.clone().all(|other| (middle(view, other.corners)[1] - y).abs() > 12.0);
        let heights = [0.5, 0.75, 0.25, 0.9].map(|share| low[1] + share * (high[1] - low[1]));
        [
            if x < view.size[0] / 2.0 { low[0] } else { high[0] },
            heights.into_iter().find(is_clear).unwrap_or(y),
        ]
    };
    let opening = |(opening, passage): (&Opening, &Passage)| Label {
        target: target(opening.corners),
        name: shortened(passage.name, 32),
        value: flows(passage),
        colour: OPENING,
        rank: passage.inflow + passage.outflow,
    };
    let floor = |(&height, floor): (&f64, &FloorSummary)| Label {
        target: view.pixel([view.bounds[1][0], height]),
        name: format!("Floor at {} m", fixed(floor.elevation, 2)),
        value: floor_flows(floor),
        colour: FLOOR,
        rank: f64::INFINITY,
    };
    let heaters = section.heaters.iter().map(|heater| Label {
        target: target(heater.corners),
        name: "Heater".into(),
        value: String::new(),
        colour: HEATER,
        rank: f64::MAX,
    });
    let openings = section.openings.iter().zip(passages).map(opening);
    openings.chain(section.floors.iter().zip(floors).map(floor)).chain(heaters).collect()
}

fn flows(passage: &Passage) -> String {
    match [passage.inflow, passage.outflow].map(|flow| (flow > NO_FLOW).then(|| significant(flow, 3))) {
        [Some(inflow), Some(outflow)] => format!("{inflow} kg/s in, {outflow} out"),
        [Some(inflow), None] => format!("{inflow} kg/s in"),
        [None, Some(outflow)] => format!("{outflow} kg/s out"),
        [None, None] => "no flow".into(),
    }
}

/// Draws the axis of height at x = `left`, and that of distance at y = `below`.
pub(super) fn draw_axes(view: &View, canvas: &mut Canvas, left: f64, below: f64) {
    let ([low, high], [width, height], level) = (view.bounds, view.size, view.field.level);
    let ticks = Ticks::at_least(TICK_SPACING / view.scale);
    let mut lines =
        Path::default().line(&[[0.0, below], [width, below]]).line(&[[left, 0.0], [left, height]]);
    canvas.group("text-anchor=\"middle\"", |canvas| {
        canvas.text([width / 2.0, below + 38.0], "Distance, m", "");
        canvas.text([-height / 2.0, left - 44.0], "Height above the ground, m", "transform=\"rotate(-90)\"");
    });
    for distance in ticks.within(low[0], high[0]) {
        let [x, _] = view.pixel([distance, 0.0]);
        lines = lines.line(&[[x, below], [x, below + 5.0]]);
        canvas.text([x, below + 19.0], &ticks.label(distance), "text-anchor=\"middle\"");
    }
    for elevation in ticks.within(level + low[1], level + high[1]) {
        let [_, y] = view.pixel([0.0, elevation - level]);
        lines = lines.line(&[[left - 5.0, y], [left, y]]);
        canvas.text([left - 8.0, y + 4.5], &ticks.label(elevation), "text-anchor=\"end\"");
    }
    canvas.path(&lines, &stroke(INK, 0.8));
}

fn floor_flows(floor: &FloorSummary) -> String {
    let (up, down, exchange) = (floor.up.last, floor.down.last, floor.exchange.last);
    if FloorSummary::is_exchange(up, down) {
        return format!("exchange {} m³/s", significant(exchange, 3));
    }
    let [up, down] = [up, down].map(|flow| significant(exchange * flow / up.midpoint(down), 3));
    format!("up {up}, down {down} m³/s")
}
