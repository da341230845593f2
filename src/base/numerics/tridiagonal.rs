//! A chain of cells, each drawn towards its two neighbours.

/// own x + lower (x − x_before) + upper (x − x_after) = value, with x = 0 beyond both ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub lower: f64,
    pub own: f64,
    pub upper: f64,
    pub value: f64,
}

/// Replaces each `value` by its x. This is the Thomas algorithm, arranged to subtract nothing from a pivot.
pub(crate) fn solve(rows: &mut [Row]) {
    // The share of a row's pivot that does not tie it to the next row, and its x if that row's is zero.
    let (mut anchored, mut before) = (1.0, 0.0);
    for row in rows.iter_mut() {
        let own = row.own + row.lower * anchored;
        let inverse = 1.0 / (own + row.upper);
        (anchored, before) = (own * inverse, (row.value + row.lower * before) * inverse);
        (row.upper, row.value) = (row.upper * inverse, before);
    }
    let mut after = 0.0;
    for row in rows.iter_mut().rev() {
        row.value += row.upper * after;
        after = row.value;
    }
}
