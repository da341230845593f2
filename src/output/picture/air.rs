//! The air in the picture: its temperature as colours, and its flow as lines.

use super::streamlines::{self, STEP, STILL, Station};
use super::view::View;
use crate::output::svg::colours::ColourScale;
use crate::output::svg::contours::Raster;
use crate::output::svg::ticks::Ticks;
use crate::output::svg::{Canvas, INK, Path, Point, fill, stroke, text_width};

/// The narrowest band of colour, K.
const FINEST_BAND: f64 = 0.02;
/// The share of the air that may lie beyond each end of the scale, so that a heater's skin does not take it all.
const BEYOND_SCALE: f64 = 0.015;
/// A field so ragged that its contours take more bytes is sampled more coarsely.
const CONTOUR_BYTES: usize = 160_000;
/// The distances in pixels between streamlines, and between the arrowheads on one.
const SPACING: f64 = 20.0;
const ARROW_SPACING: f64 = 130.0;
/// The streamlines' widths, from slow air to fast.
const WIDTHS: [f64; 4] = [0.5, 0.9, 1.4, 2.1];

pub(super) struct Air<'a> {
    view: &'a View<'a>,
    pub colours: ColourScale,
    /// The speeds at which the streamlines widen, m/s.
    speeds: [f64; 3],
    pub fastest: f64,
}

impl<'a> Air<'a> {
    pub fn new(view: &'a View) -> Self {
        let field = view.field;
        let [low, high] = view.range(|cell| field.temperature[cell], BEYOND_SCALE);
        let speed = |cell: usize| field.velocity[0][cell].hypot(field.velocity[1][cell]);
        let brisk = Ticks::at_least(view.range(speed, 0.1)[1].max(10.0 * STILL) / 1.5).step;
        let slower = |speed: f64| Ticks::at_least(speed / 3.0).step;
        Self {
            view,
            colours: ColourScale::new(low, high, FINEST_BAND),
            speeds: [slower(slower(brisk)), slower(brisk), brisk],
            fastest: view.range(speed, 0.0)[1],
        }
    }

    /// Each band is painted over all the cooler ones, which leaves no seams.
    pub fn draw_temperature(&self, canvas: &mut Canvas) {
        let frame = [[0.0; 2], self.view.size];
        let bands = |spacing: f64| -> Vec<Path> {
            let raster = Raster::sample(frame, spacing, |pixel| self.view.temperature(pixel));
            let band = |level| {
                raster.above(level).iter().fold(Path::default(), |path, outline| path.polygon(outline))
            };
            self.colours.thresholds().map(band).collect()
        };
        let mut tries = std::iter::successors(Some(2.0), |spacing| Some(1.5 * spacing)).map(bands);
        let bands = tries.find(|bands| bands.iter().map(Path::bytes).sum::<usize>() <= CONTOUR_BYTES);
        for (band, area) in
            [Path::default().rectangle(frame)].iter().chain(bands.iter().flatten()).enumerate()
        {
            canvas.path(area, &fill(&self.colours.colour(band)));
        }
    }

    pub fn draw_flow(&self, canvas: &mut Canvas) {
        let class = |station: &Station| self.speeds.partition_point(|&speed| speed <= station.speed);
        let mut paths: [Path; 4] = Default::default();
        let mut arrows = Path::default();
        for line in streamlines::trace(self.view.size, SPACING, |pixel| self.view.velocity(pixel)) {
            let mut start: usize = 0;
            for stretch in line.chunk_by(|a, b| class(a) == class(b)) {
                let joined = &line[start.saturating_sub(1)..start + stretch.len()];
                let path = &mut paths[class(&stretch[0])];
                *path = std::mem::take(path)
                    .line(&joined.iter().map(|station| station.point).collect::<Vec<_>>());
                start += stretch.len();
            }
            let count = (line.len() as f64 * STEP / ARROW_SPACING).ceil() as usize;
            for station in (0..count).map(|arrow| &line[(2 * arrow + 1) * line.len() / (2 * count)]) {
                arrows = arrows.arrowhead(station.point, station.heading, 6.5 + 2.0 * WIDTHS[class(station)]);
            }
        }
        canvas.group("opacity=\"0.8\" stroke-linecap=\"round\"", |canvas| {
            paths.iter().zip(WIDTHS).for_each(|(path, width)| canvas.path(path, &stroke(INK, width)));
            canvas.path(&arrows, "");
        });
    }

    /// Draws what the lines' widths mean, in a row from a point on the baseline.
    pub fn draw_key(&self, canvas: &mut Canvas, [mut x, y]: Point) {
        if self.fastest < STILL {
            return canvas.text([x, y], "The air is still: it moves at under 1 mm/s.", "");
        }
        let [slow, middling, brisk] = self.speeds.map(|step| Ticks { step }.label(step));
        let labels = [
            format!("under {slow}"),
            format!("{slow} to {middling}"),
            format!("{middling} to {brisk}"),
            format!("over {brisk} m/s"),
        ];
        canvas.text([x, y], "Air speed", "");
        x += 72.0;
        for (label, width) in labels.iter().zip(WIDTHS) {
            canvas.path(&Path::default().line(&[[x, y - 4.0], [x + 24.0, y - 4.0]]), &stroke(INK, width));
            canvas.text([x + 30.0, y], label, "");
            x += 44.0 + text_width(label);
        }
    }
}
