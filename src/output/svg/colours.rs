//! Values as bands of colour, and the bar that explains them.

use super::ticks::Ticks;
use super::{Canvas, INK, Path, Point, fill, stroke};

const MOST_BANDS: f64 = 24.0;
const BAR_WIDTH: f64 = 16.0;
/// The least distance between the bar's labels.
const LABEL_SPACING: f64 = 26.0;

/// Bands from blue to red between round values. The first and the last are open-ended.
pub(crate) struct ColourScale {
    /// The values that part the bands, rising.
    pub levels: Vec<f64>,
    ticks: Ticks,
}

impl ColourScale {
    /// No band is narrower than `finest`, so a range of mere noise lies in the middle of the scale.
    pub fn new(low: f64, high: f64, finest: f64) -> Self {
        let ticks = Ticks::at_least(((high - low) / MOST_BANDS).max(finest).max(1e-9 * high.abs()));
        let widening = (4.0 * ticks.step - (high - low) / 2.0).max(0.0);
        Self { levels: ticks.within(low - widening, high + widening).collect(), ticks }
    }

    /// Where each band but the first starts: just above its level, lest noise about a round value be drawn.
    pub fn thresholds(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().map(|level| level + 0.01 * self.ticks.step)
    }

    /// Band 0 lies below the first level. The darkest colours are left out, so that lines show on all.
    pub fn colour(&self, band: usize) -> String {
        let share = band as f64 / self.levels.len().max(1) as f64;
        format!("#{:x}", colorous::RED_YELLOW_BLUE.eval_continuous(0.85 - 0.7 * share))
    }

    /// Draws an upright bar down from a corner, with its heading above it and its values to the right.
    pub fn draw_bar(&self, canvas: &mut Canvas, [left, top]: Point, height: f64, heading: &str) {
        let (right, middle, last) = (left + BAR_WIDTH, left + BAR_WIDTH / 2.0, self.levels.len());
        let band_height = height / (last + 1) as f64;
        let foot = |band: usize| top + height - band as f64 * band_height;
        let lowest = [[left, foot(1)], [middle, foot(0)], [right, foot(1)]];
        let highest = [[right, foot(last)], [middle, top], [left, foot(last)]];
        for band in 0..=last {
            let shape = match band {
                0 => Path::default().polygon(&lowest),
                _ if band == last => Path::default().polygon(&highest),
                _ => Path::default().rectangle([[left, foot(band) + 0.5], [right, foot(band + 1)]]),
            };
            canvas.path(&shape, &fill(&self.colour(band)));
        }
        let mut outline = Path::default().polygon(&[lowest, highest].concat());
        let every = [1, 2, 5, 10].into_iter().find(|&bands| bands as f64 * band_height >= LABEL_SPACING);
        for (index, &level) in self.levels.iter().enumerate() {
            if (level / self.ticks.step).round() as i64 % every.unwrap_or(10) == 0 {
                let y = foot(index + 1);
                outline = outline.line(&[[right, y], [right + 4.0, y]]);
                canvas.text([right + 7.0, y + 4.5], &self.ticks.label(level), "");
            }
        }
        canvas.path(&outline, &stroke(INK, 0.8));
        canvas.text([left, top - 10.0], heading, "");
    }
}
