//! Each facade's Cp around the compass, as small charts on one scale.

use super::picture::{BOLD, GREY, MARGIN, WIDTH};
use super::{CpResults, Shown};
use crate::output::svg::ticks::Ticks;
use crate::output::svg::{Canvas, INK, Path, Point, fill, shortened, stroke};

pub(super) const MOST_SHOWN: usize = 24;
const COLUMNS: usize = 4;
const CHART: Point = [220.0, 110.0];
const LINE: &str = "#0969da";

/// Draws the charts, and returns the y at which they end. Computed facades come first, with the numbers that they have in the views.
pub(super) fn draw(canvas: &mut Canvas, results: &CpResults, shown: Option<&Shown>, top: f64) -> f64 {
    let numbered = shown
        .iter()
        .flat_map(|shown| &shown.names)
        .zip(1..)
        .map(|(name, number)| (format!("{number}  {name}"), &results.facades[*name]));
    let given = results
        .facades
        .iter()
        .filter(|(_, facade)| !facade.computed)
        .map(|(name, facade)| (name.clone(), facade));
    let charts: Vec<_> = numbered.chain(given).take(MOST_SHOWN).collect();
    let values = charts.iter().flat_map(|(_, facade)| &facade.cp);
    let (least, most) =
        values.fold((-0.1, 0.1), |(least, most): (f64, f64), &cp| (least.min(cp), most.max(cp)));
    let ticks = Ticks::at_least((most - least) / 5.0);
    let [low, high] =
        [(least / ticks.step).floor(), (most / ticks.step).ceil()].map(|steps| steps * ticks.step);
    let more = if results.facades.len() > MOST_SHOWN { ". cp.csv has the other facades" } else { "" };
    canvas.text([MARGIN, top + 4.0], &format!("Cp by the direction that the wind comes from{more}"), BOLD);
    let pitch = [(WIDTH - 2.0 * MARGIN) / COLUMNS as f64, CHART[1] + 56.0];
    for (index, (name, facade)) in charts.iter().enumerate() {
        let [left, top] = [
            MARGIN + 36.0 + pitch[0] * (index % COLUMNS) as f64,
            top + 42.0 + pitch[1] * (index / COLUMNS) as f64,
        ];
        let at = |degrees: f64, cp: f64| {
            [left + CHART[0] * degrees / 360.0, top + CHART[1] * (high - cp) / (high - low)]
        };
        canvas.text([left, top - 9.0], &shortened(name, 30), "");
        for cp in ticks.within(low, high) {
            canvas.path(
                &Path::default().line(&[at(0.0, cp), at(360.0, cp)]),
                &stroke(if cp == 0.0 { INK } else { GREY }, 0.7),
            );
            canvas.text(
                [left - 6.0, at(0.0, cp)[1] + 4.0],
                &ticks.label(cp),
                "text-anchor=\"end\" font-size=\"11\"",
            );
        }
        for (quarter, label) in ["N", "E", "S", "W", "N"].into_iter().enumerate() {
            let degrees = 90.0 * quarter as f64;
            canvas.path(&Path::default().line(&[at(degrees, low), at(degrees, high)]), &stroke(GREY, 0.7));
            canvas.text(
                [at(degrees, low)[0], top + CHART[1] + 15.0],
                label,
                "text-anchor=\"middle\" font-size=\"11\"",
            );
        }
        let mut points: Vec<Point> =
            results.directions.iter().zip(&facade.cp).map(|(&degrees, &cp)| at(degrees, cp)).collect();
        points.push(at(360.0, facade.cp[0]));
        canvas.path(&Path::default().line(&points), &stroke(LINE, 1.8));
        canvas
            .path(&points.iter().fold(Path::default(), |path, &point| path.circle(point, 2.2)), &fill(LINE));
    }
    top + 6.0 + pitch[1] * charts.len().div_ceil(COLUMNS) as f64
}
