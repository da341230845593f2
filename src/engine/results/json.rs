//! JSON that is indented near its top, and has each deeper value on one line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// So a zone's or a link's statistic takes one line.
const INDENTED_LEVELS: usize = 3;

#[derive(Default)]
struct Shallow {
    depth: usize,
    is_empty: bool,
}

impl Shallow {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.is_empty) = (self.depth + 1, true);
        out.write_all(bracket)
    }

    fn member<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.is_empty = false;
        match self.depth {
            ..=INDENTED_LEVELS => out.write_all(&b",\n      "[usize::from(first)..2 + 2 * self.depth]),
            _ => out.write_all(if first { b"" } else { b", " }),
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if self.depth < INDENTED_LEVELS && !self.is_empty {
            self.member(out, true)?;
        }
        self.is_empty = false;
        out.write_all(bracket)
    }
}

impl Formatter for Shallow {
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }
}

/// `value` must hold only numbers, text, lists and maps keyed by text.
pub(super) fn text(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    value
        .serialize(&mut Serializer::with_formatter(&mut bytes, Shallow::default()))
        .expect("the keys are text");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fourth_level_stays_on_its_line() {
        let text = super::text(&serde_json::json!({"a": {"b": [{"c": 1, "d": [2, 3]}]}, "e": []}));
        assert_eq!(
            text,
            "{\n  \"a\": {\n    \"b\": [\n      {\"c\": 1, \"d\": [2, 3]}\n    ]\n  },\n  \"e\": []\n}"
        );
    }
}
