//! Labels in a column beside the section, each with a line to what it names.

use crate::output::svg::{Canvas, Path, Point, stroke, text_width};

/// The height of a label's two lines and the gap to the next.
pub(super) const HEIGHT: f64 = 36.0;
/// The gap between the section and the text.
const GAP: f64 = 44.0;

pub(super) struct Label {
    pub target: Point,
    pub name: String,
    pub value: String,
    pub colour: &'static str,
    /// Its importance. Where there is no room for all labels, those of the highest rank stay.
    pub rank: f64,
}

/// The labels on one side of the section, from the top down.
pub(super) struct Column {
    pub labels: Vec<Label>,
    pub left_out: usize,
}

impl Column {
    pub fn new(mut labels: Vec<Label>, height: f64) -> Self {
        let left_out = labels.len().saturating_sub((height / HEIGHT) as usize);
        labels.sort_by(|a, b| b.rank.total_cmp(&a.rank));
        labels.truncate(labels.len() - left_out);
        labels.sort_by(|a, b| a.target[1].total_cmp(&b.target[1]));
        Self { labels, left_out }
    }

    pub fn width(&self) -> f64 {
        let width = |label: &Label| GAP + (1.08 * text_width(&label.name)).max(text_width(&label.value));
        self.labels.iter().map(width).fold(0.0, f64::max)
    }

    /// Draws between two heights, beside the section's `edge`. `side` is −1 on its left and 1 on its right.
    pub fn draw(&self, canvas: &mut Canvas, edge: f64, side: f64, [top, bottom]: [f64; 2]) {
        let wanted: Vec<f64> = self.labels.iter().map(|label| label.target[1]).collect();
        let anchor = if side < 0.0 { "text-anchor=\"end\"" } else { "" };
        for (label, y) in self.labels.iter().zip(spread(&wanted, top, bottom)) {
            let out = |by: f64| edge + side * by;
            let leader = [label.target, [out(24.0), label.target[1]], [out(GAP - 5.0), y]];
            canvas.path(&Path::default().line(&leader), &stroke(label.colour, 0.6));
            let heading = format!("{anchor} font-weight=\"bold\" fill=\"{}\"", label.colour);
            let baseline = if label.value.is_empty() { y + 4.5 } else { y - 3.0 };
            canvas.text([out(GAP), baseline], &label.name, &heading);
            canvas.text([out(GAP), y + 12.0], &label.value, anchor);
        }
    }
}

/// The middles of labels that do not overlap, near the rising places that are `wanted`.
fn spread(wanted: &[f64], top: f64, bottom: f64) -> Vec<f64> {
    let (mut places, mut limit) = (wanted.to_vec(), top - HEIGHT / 2.0);
    for place in &mut places {
        limit = place.max(limit + HEIGHT);
        *place = limit;
    }
    limit = bottom + HEIGHT / 2.0;
    for place in places.iter_mut().rev() {
        limit = place.min(limit - HEIGHT);
        *place = limit;
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_labels_part_and_stay_within_the_column() {
        assert_eq!(spread(&[0.0, 0.0, 150.0, 299.0, 300.0], 0.0, 300.0), [18.0, 54.0, 150.0, 246.0, 282.0]);
    }
}
