//! Drawing in SVG. Lengths are in pixels, and y runs down.

pub(super) mod colours;
pub(super) mod contours;
mod path;
pub(super) mod ticks;

pub(super) use path::{Path, Point, distance};

use super::xml::escaped;

/// The colour of text and outlines.
pub(super) const INK: &str = "#22272e";
/// The size of text that sets none.
const FONT_SIZE: f64 = 13.0;

/// A picture in the making. A `style` is SVG attributes, and never holds a user's text.
#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    pub fn path(&mut self, path: &Path, style: &str) {
        if !path.is_empty() {
            self.0 += &format!("<path d=\"{path}\" {style}/>\n");
        }
    }

    /// `at` is on the baseline.
    pub fn text(&mut self, [x, y]: Point, text: &str, style: &str) {
        self.0 += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escaped(text));
    }

    /// Draws with a style in common.
    pub fn group(&mut self, style: &str, draw: impl FnOnce(&mut Self)) {
        self.0 += &format!("<g {style}>\n");
        draw(self);
        self.0 += "</g>\n";
    }

    /// Draws only within `outline`.
    pub fn clipped(&mut self, outline: &Path, draw: impl FnOnce(&mut Self)) {
        // Pictures that share a page share their ids, so the id follows from the outline.
        let hash = |hash: u32, byte| hash.wrapping_mul(31).wrapping_add(u32::from(byte));
        let id = outline.to_string().bytes().fold(0, hash);
        self.0 += &format!("<clipPath id=\"clip{id}\"><path d=\"{outline}\"/></clipPath>\n");
        self.group(&format!("clip-path=\"url(#clip{id})\""), draw);
    }

    /// The `svg` element, on white.
    pub fn finish(self, [width, height]: Point, title: &str) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" fill=\"{INK}\" stroke-linejoin=\"round\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            escaped(title),
            self.0
        )
    }
}

/// The style of a line.
pub(super) fn stroke(colour: &str, width: f64) -> String {
    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"")
}

/// The style of an area.
pub(super) fn fill(colour: &str) -> String {
    format!("fill=\"{colour}\"")
}

/// A generous guess at the width of ordinary text, since the font is the viewer's.
pub(super) fn text_width(text: &str) -> f64 {
    let ems = |character: char| match character {
        '\u{2e80}'.. | 'W' | 'M' => 1.0,
        'm' | 'w' => 0.9,
        'i' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '/' | '-' => 0.36,
        _ if character.is_uppercase() => 0.75,
        _ => 0.6,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// `text`, cut to at most so many characters.
pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.into()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}
