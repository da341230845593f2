//! Text in aligned columns.

/// Rows as lines of text: the first column to the left, the others to the right.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
            0 => format!("{cell:width$}"),
            _ => format!("  {cell:>width$}"),
        });
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

pub(crate) fn row(cells: &[&str]) -> Vec<String> {
    cells.iter().map(ToString::to_string).collect()
}

/// The names of the rows, below room for a second line of headings if the values vary.
pub(crate) fn first_column<'a>(
    heading: &'a str,
    varies: bool,
    names: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    varies.then_some("").into_iter().chain([heading]).chain(names).map(String::from).collect()
}

pub(crate) fn side_by_side(columns: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> = (0..columns[0].len())
        .map(|line| columns.iter().filter_map(|column| column.get(line).cloned()).collect())
        .collect();
    aligned(&rows)
}

/// A heading over rows of numbers, as one column for [`side_by_side`].
pub(crate) fn column(heading: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<String> {
    // An empty first cell sets the numbers to the right, and apart from the column before.
    let rows: Vec<_> = rows.map(|cells| [row(&[""]), cells].concat()).collect();
    [heading].into_iter().chain(aligned(&rows).lines()).map(String::from).collect()
}
