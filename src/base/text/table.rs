//! Tables with commas, semicolons or tabs between their cells.

use csv::{ReaderBuilder, StringRecord};

use crate::base::diagnostic::Diagnostic;
use crate::base::units::Kind;

/// A table's text, with the separator that it uses.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    text: &'a str,
    separator: u8,
}

impl<'a> Table<'a> {
    /// `text` is as [`super::read`] gives it.
    pub(crate) fn new(text: &'a str) -> Self {
        let sample: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).take(200).collect();
        // A tab at either end of a cell is padding, not a separator.
        let separates = |line: &str, separator: char| match separator {
            '\t' => line.split([',', ';']).any(|cell| cell.trim().contains('\t')),
            _ => line.contains(separator),
        };
        let in_most_lines = |&separator: &u8| {
            2 * sample.iter().filter(|line| separates(line, separator.into())).count() > sample.len()
        };
        Self { text, separator: [b'\t', b';', b'|'].into_iter().find(in_most_lines).unwrap_or(b',') }
    }

    /// Refuses a text whose rows would fill the memory.
    pub(crate) fn check_length(text: &str) -> Result<(), Diagnostic> {
        /// Nearly four years of minutes.
        const MOST_ROWS: usize = 2_000_000;
        const LONGEST_ROW: usize = 1 << 20;
        match text.lines().zip(1..).find(|&(row, line)| line > MOST_ROWS || row.len() > LONGEST_ROW) {
            Some((_, line)) if line > MOST_ROWS => {
                Err(Diagnostic::new(format!("the file has over {MOST_ROWS} rows; cut it, or thin it out")))
            }
            Some((_, line)) => {
                Err(Diagnostic::new("the row is over 1 MB long, so this is no table").at_line(line))
            }
            None => Ok(()),
        }
    }

    /// The rows, but for empty ones and comments that start with `#`.
    pub(crate) fn rows(self) -> impl Iterator<Item = Row> + 'a {
        // Parsing line by line keeps a stray quote in a title from swallowing the rows below it.
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.separator)
            .from_reader(std::io::Cursor::new(&b""[..]));
        self.text.lines().zip(1..).filter_map(move |(text, line)| {
            *reader.get_mut() = std::io::Cursor::new(text.as_bytes());
            reader.seek_raw(std::io::SeekFrom::Start(0), csv::Position::new()).ok()?;
            let mut cells = StringRecord::with_capacity(text.len(), 8);
            reader.read_record(&mut cells).ok()?;
            let row = Row { line, cells, decimal_comma: self.separator != b',' };
            (row.width() > 0 && !row.cell(0).starts_with('#')).then_some(row)
        })
    }
}

/// One line of a table.
pub(crate) struct Row {
    /// Counted from 1.
    pub line: usize,
    cells: StringRecord,
    decimal_comma: bool,
}

impl Row {
    /// The trimmed cell; empty beyond the end of the row.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("").trim().trim_matches('"').trim()
    }

    /// The number of cells, with empty ones at the end.
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that holds something.
    pub(crate) fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The cell as a finite number, with a decimal point or comma, and perhaps with its thousands marked.
    pub(crate) fn number(&self, column: usize) -> Option<f64> {
        let cell = self.cell(column);
        let respelt = || {
            let cell = cell.replace('−', "-").replace([' ', '\u{a0}', '\u{202f}', '\'', '’'], "");
            let marks_thousands =
                |comma: usize| !self.decimal_comma && cell.len() == comma + 4 && !cell.starts_with('0');
            let is_decimal =
                cell.rfind(',').is_some_and(|comma| Some(comma) > cell.rfind('.') && !marks_thousands(comma));
            let (mark, whole) =
                if is_decimal { ('.', cell.rsplit_once(',')?.0) } else { (',', cell.split('.').next()?) };
            let is_grouped = whole.split(mark).skip(1).all(|group| group.len() == 3);
            cell.replace(mark, "").replace(',', ".").parse().ok().filter(|_| is_grouped)
        };
        cell.parse().ok().or_else(respelt).filter(|number: &f64| number.is_finite())
    }

    /// A cell such as `99.300` in a table with decimal commas, read with its point as a mark of thousands.
    pub(crate) fn thousands(&self, column: usize) -> Option<f64> {
        let (thousands, rest) =
            self.cell(column).split_once('.').filter(|(_, rest)| self.decimal_comma && rest.len() == 3)?;
        format!("{thousands}{rest}").parse::<u32>().ok().map(f64::from)
    }

    /// The row read as column headings.
    pub(crate) fn headings(&self) -> Vec<Heading> {
        (0..self.width()).map(|column| Heading::new(self.cell(column))).collect()
    }

    /// If this is a row of units, gives them to the headings that have none and returns true.
    pub(crate) fn apply_units(&self, headings: &mut [Heading]) -> bool {
        let units: Vec<String> = (0..self.width()).map(|column| plain(self.cell(column))).collect();
        let is_unit_row = (units.iter().any(|unit| is_weather_unit(unit))
            || units.iter().all(String::is_empty))
            && !units.iter().any(|unit| unit.starts_with(|c: char| c.is_ascii_digit()));
        if is_unit_row {
            for (heading, unit) in
                headings.iter_mut().zip(units).filter(|(heading, _)| heading.unit.is_empty())
            {
                heading.unit = unit;
            }
        }
        is_unit_row
    }

    /// What to tell the user if the row holds more cells than there are headings.
    pub(crate) fn overflow(&self, headings: &[Heading]) -> Option<String> {
        (self.width() > headings.len()).then(|| {
            format!(
                "the row has {} cells under {} headings; write numbers with a decimal point and no other mark",
                self.width(),
                headings.len()
            )
        })
    }
}

/// A column's heading, such as `Wind speed (km/h)`.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    /// The whole heading, as it is written.
    pub text: String,
    /// The name in lower case, with only its letters, digits and % signs: `windspeed`.
    pub name: String,
    /// What stands in brackets, in the same form: `kmh`. Empty if there is nothing.
    pub unit: String,
}

impl Heading {
    pub(crate) fn new(text: &str) -> Self {
        let (name, unit) = text.split_once(['(', '[', '{']).unwrap_or((text, ""));
        // Of "Wind speed (10 m) [km/h]", the last bracket holds the unit.
        let (middle, unit) = unit.rsplit_once(['(', '[']).unwrap_or(("", unit));
        let name = &format!("{name}{middle}");
        Self { text: text.to_owned(), name: plain(name), unit: plain(unit) }
    }
}

/// Whether a cell is one of the units by which a row of units is recognised.
fn is_weather_unit(cell: &str) -> bool {
    let kinds = [Kind::Temperature, Kind::Pressure, Kind::Speed, Kind::Angle, Kind::Percentage];
    kinds.iter().any(|kind| kind.informal_unit(cell).is_some())
}

/// The text in lower case, with only its letters, digits and % signs.
pub(crate) fn plain(text: &str) -> String {
    text.replace('℃', "c")
        .replace('℉', "f")
        .replace("Â°", "")
        .to_lowercase()
        .chars()
        .filter(|&c| (c.is_alphanumeric() && c != 'º') || c == '%')
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_and_decimal_marks_are_detected() {
        for text in ["a,b\n\n,\n\"x\", -1.5", "a;b\n\n# note; 1\nx;-1,5\n", "a\tb\n\n\t\nx\t−1,5\t\n"] {
            let rows: Vec<Row> = Table::new(text).rows().collect();
            assert_eq!(rows.len(), 2, "{text}");
            assert_eq!((rows[1].line, rows[1].cell(0), rows[1].number(1)), (4, "x", Some(-1.5)));
        }
    }

    #[test]
    fn a_stray_quote_spoils_only_its_own_line() {
        assert_eq!(Table::new("title,\"open\na,b\n1,2\n").rows().count(), 3);
    }

    #[test]
    fn headings_split_into_name_and_unit() {
        let heading = Heading::new("Wind Speed [km/h]");
        assert_eq!((heading.name.as_str(), heading.unit.as_str()), ("windspeed", "kmh"));
    }
}
