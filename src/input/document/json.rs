//! JSON text as a document. serde_json parses it; a scanner finds lines and repeated keys.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use super::faults::{Faults, Place};
use super::{Document, Locator};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::quoted;

/// A building of 100,000 zones has about 4 million.
const MOST_VALUES: usize = 12_000_000;

pub(crate) fn parse<'a>(text: &'a str, file: Option<&'a Path>) -> Result<Document<'a>, Diagnostic> {
    let text = text.trim_start_matches('\u{feff}');
    if text.bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count() > MOST_VALUES {
        let fault = Diagnostic::new(format!(
            "the file holds over {} million values, which is more than netsim reads",
            MOST_VALUES / 1_000_000
        ));
        return Err(Diagnostic { file: file.map(|file| file.display().to_string()), ..fault });
    }
    let (root, strict) = match serde_json::from_str(text) {
        Ok(root) => (Ok(root), Cow::Borrowed(text)),
        Err(_) => {
            let strict = without_comments_and_trailing_commas(text);
            (serde_json::from_str(&strict), Cow::Owned(strict))
        }
    };
    let text = &*strict;
    let root = root.map_err(|error| {
        let diagnostic = Diagnostic::new(syntax_message(text, &error)).at_line(error.line().max(1));
        Diagnostic { file: file.map(|file| file.display().to_string()), ..diagnostic }
    })?;
    let mut errors = Faults::default();
    if Tokens::new(text).filter(|token| matches!(token, Token::Colon)).count() != count_keys(&root) {
        find_repeated_keys(text, &mut errors);
    }
    Ok(Document { root, file, locator: Box::new(JsonLines(strict)), errors })
}

/// Blanks them out, so that everything else keeps its line and column.
fn without_comments_and_trailing_commas(text: &str) -> String {
    let (mut bytes, mut at, mut comma, mut follows_value) = (text.as_bytes().to_vec(), 0, None, false);
    while let Some(rest) = text.get(at..).filter(|rest| !rest.is_empty()) {
        let mut length = rest.chars().next().map_or(1, char::len_utf8);
        match rest.as_bytes() {
            [b'/', b'/', ..] | [b'/', b'*', ..] | [b'#', ..] | [0xc2, 0xa0, ..] => {
                length = match rest.as_bytes() {
                    [b'/', b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                    [0xc2, ..] => length,
                    _ => rest.find('\n').unwrap_or(rest.len()),
                };
                bytes[at..at + length]
                    .iter_mut()
                    .filter(|byte| **byte != b'\n')
                    .for_each(|byte| *byte = b' ');
            }
            [b' ' | b'\t' | b'\r' | b'\n', ..] => {}
            [first, ..] => {
                if *first == b'"' {
                    length = Tokens::new(rest).next().map_or(rest.len(), |token| {
                        if let Token::Text(text) = token { text.len() } else { 1 }
                    });
                } else if let (b'}' | b']', Some(comma)) = (first, comma) {
                    bytes[comma] = b' ';
                }
                comma = (*first == b',' && follows_value).then_some(at);
                follows_value = !matches!(first, b',' | b'[' | b'{' | b':');
            }
            [] => {}
        }
        at += length;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn syntax_message(text: &str, error: &serde_json::Error) -> String {
    if text.trim().is_empty() {
        return "the file is empty; `netsim example` writes a building file to start from".into();
    }
    if error.is_eof() {
        return "the file ends too early; a closing bracket or quote is missing, or it was cut off".into();
    }
    let full = error.to_string();
    let cause = full.split(" at line ").next().unwrap_or_default();
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.as_bytes().get(error.column().saturating_sub(1)..).unwrap_or_default();
    let advice = match (cause, rest) {
        (_, [b'/', ..]) => "a comment starts with // or /*",
        _ if !text.trim_start().starts_with(['{', '[']) => "a building file starts with {",
        ("trailing characters", _) => "look for a closing bracket too many, here or above",
        ("key must be a string", [b'0'..=b'9', ..]) => {
            "write decimals with a point, and keys in double quotes"
        }
        ("key must be a string" | "expected value", _) => {
            "write keys and names in straight double quotes, and numbers like 0.5 or 1e-3"
        }
        ("invalid escape", _) => "write a path with / or \\\\",
        ("recursion limit exceeded", _) => "brackets are nested too deeply, over 128 levels",
        _ if cause.starts_with("expected `,`") => "a comma or a closing bracket may be missing before this",
        _ => "correct it",
    };
    let near = quoted(String::from_utf8_lossy(rest).trim_end());
    format!("this is not valid JSON ({cause}, at {near} in column {}); {advice}", error.column())
}

fn count_keys(value: &Value) -> usize {
    match value {
        Value::Object(members) => members.len() + members.values().map(count_keys).sum::<usize>(),
        Value::Array(items) => items.iter().map(count_keys).sum(),
        _ => 0,
    }
}

fn find_repeated_keys(text: &str, errors: &mut Faults) {
    // For each open object or list, the lines of its members so far.
    let mut seen: Vec<HashMap<Cow<str>, usize>> = Vec::new();
    walk(text, |path, line| {
        let Some(key) = path.last() else { return };
        seen.resize_with(path.len(), HashMap::new);
        if let Some(first) = seen[path.len() - 1].insert(key.clone(), line) {
            errors
                .add(path, format!("{} is already given on line {first}; rename or remove one", quoted(key)));
        }
    });
}

struct JsonLines<'a>(Cow<'a, str>);

impl Locator for JsonLines<'_> {
    fn lines(&self, places: &[&Place]) -> Vec<Option<usize>> {
        let paths: Vec<Vec<Cow<str>>> =
            places.iter().map(|place| place.iter().map(Cow::from).collect()).collect();
        let mut lines: HashMap<Vec<Cow<str>>, Option<usize>> = paths
            .iter()
            .flat_map(|path| (0..=path.len()).map(|length| (path[..length].to_vec(), None)))
            .collect();
        // Of a repeated key the parser keeps the last, and so does this.
        walk(&self.0, |path, line| {
            if let Some(found) = lines.get_mut(path) {
                *found = Some(line);
            }
        });
        paths.iter().map(|path| (0..=path.len()).rev().find_map(|length| lines[&path[..length]])).collect()
    }
}

/// Calls `visit` with the path and line of every value in valid JSON. A member's line is its key's.
fn walk<'a>(text: &'a str, mut visit: impl FnMut(&[Cow<'a, str>], usize)) {
    let mut tokens = Tokens::new(text);
    let mut path: Vec<Cow<str>> = Vec::new();
    // For each open list the index of its current item; `None` for an object.
    let mut open: Vec<Option<usize>> = Vec::new();
    let mut member_starts = true;
    while let Some(token) = tokens.next() {
        if std::mem::take(&mut member_starts) && !matches!(token, Token::Close) {
            path.truncate(open.len().saturating_sub(1));
            match (open.last(), token) {
                (Some(Some(index)), _) => path.push(index.to_string().into()),
                (Some(None), Token::Text(key)) => path.push(unescaped(key)),
                _ => {}
            }
            visit(&path, tokens.line);
        }
        match token {
            Token::Open { list } => open.push(list.then_some(0)),
            Token::Close => drop(open.pop()),
            Token::Comma => open.last_mut().into_iter().flatten().for_each(|index| *index += 1),
            _ => {}
        }
        member_starts = matches!(token, Token::Open { .. } | Token::Comma);
    }
}

fn unescaped(literal: &str) -> Cow<'_, str> {
    if literal.contains('\\') {
        serde_json::from_str::<String>(literal).unwrap_or_default().into()
    } else {
        literal.trim_matches('"').into()
    }
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Open {
        list: bool,
    },
    Close,
    Comma,
    Colon,
    /// A string, with its quotes.
    Text(&'a str),
    /// One character of a number, `true`, `false` or `null`.
    Other,
}

struct Tokens<'a> {
    text: &'a str,
    position: usize,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, position: 0, line: 1 }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.position;
            self.position += 1;
            match bytes.get(start)? {
                b'\n' => self.line += 1,
                b' ' | b'\t' | b'\r' => {}
                b'{' => return Some(Token::Open { list: false }),
                b'[' => return Some(Token::Open { list: true }),
                b'}' | b']' => return Some(Token::Close),
                b',' => return Some(Token::Comma),
                b':' => return Some(Token::Colon),
                b'"' => {
                    while *bytes.get(self.position)? != b'"' {
                        self.position += if bytes[self.position] == b'\\' { 2 } else { 1 };
                    }
                    self.position += 1;
                    return Some(Token::Text(&self.text[start..self.position]));
                }
                _ => return Some(Token::Other),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_found_past_lists_escapes_and_brackets_in_strings() {
        let text =
            "\n{\"a\": [[], {},\n [1,\n 2]],\n \"b\\\"{\": \"],:\\\\\",\n \"\\u00e4\": {\n\"c\":\n 1}}";
        let document = parse(text, None).unwrap();
        assert!(document.errors.is_empty());
        let line = |path: &[&str]| {
            let place = path.iter().map(|key| key.to_string()).collect();
            document.locator.lines(&[&place])[0]
        };
        assert_eq!(line(&[]), Some(2));
        assert_eq!(line(&["a", "2"]), Some(3));
        assert_eq!(line(&["a", "2", "1"]), Some(4));
        assert_eq!(line(&["b\"{"]), Some(5));
        assert_eq!(line(&["ä", "c"]), Some(7));
        assert_eq!(line(&["ä", "absent"]), Some(6));
    }

    #[test]
    fn comments_and_trailing_commas_keep_their_lines_and_leave_strings_alone() {
        let document = parse("// é\n{\"a\": [1, /* ,\n */], # x\n\"b\": \"//,]\",}", None).unwrap();
        assert_eq!(document.root, serde_json::json!({"a": [1], "b": "//,]"}));
        assert_eq!(document.locator.lines(&[&vec!["b".into()]]), [Some(4)]);
        assert!(parse("[,]", None).is_err() && parse("[1,,]", None).is_err());
    }

    #[test]
    fn only_keys_of_the_same_object_are_repeats() {
        let text = r#"{"a": {"x": 1}, "b": {"x": 1, "y": [{"x": 1}, {"x": 2}], "\u0078": 2}}"#;
        let errors = parse(text, None).unwrap().errors;
        let places: Vec<_> = errors.placed.iter().map(|(place, _)| place.join("/")).collect();
        assert_eq!(places, ["b/x"]);
    }
}
