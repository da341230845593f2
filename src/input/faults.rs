//! Mistakes and warnings, held by their place in the document until lines are looked up.

use std::collections::HashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::spec::Mistake;
use crate::base::text::quoted;

/// More than this many of a kind are counted but not shown.
const MOST_KEPT: usize = 1000;

/// The keys, and positions in lists, that lead from the document's root to a value.
pub(super) type Place = Vec<String>;

/// The errors, or the warnings, about one document.
#[derive(Debug, Default)]
pub(super) struct Faults {
    pub placed: Vec<(Place, Diagnostic)>,
    /// Those in other files, which have their lines already.
    pub elsewhere: Vec<Diagnostic>,
    /// How many there was no room for.
    pub dropped: usize,
    /// Every place that has a fault at or below it.
    touched: HashSet<Place>,
}

impl Faults {
    pub fn add(&mut self, path: &[impl AsRef<str>], message: impl Into<String>) {
        if self.placed.len() == MOST_KEPT {
            self.dropped += 1;
            return;
        }
        let place = place(path);
        self.touched.extend((1..=place.len()).map(|length| place[..length].to_vec()));
        let diagnostic = Diagnostic { object: object(&place), ..Diagnostic::new(message) };
        self.placed.push((place, diagnostic));
    }

    pub fn add_mistake(&mut self, object: &[&str], mistake: Mistake) {
        self.add(&[object, &[mistake.key]].concat(), mistake.message);
    }

    /// Several schedules may read one file, and find the same in it.
    pub fn add_elsewhere(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            if self.elsewhere.len() == MOST_KEPT {
                self.dropped += 1;
            } else if !self.elsewhere.contains(&diagnostic) {
                self.elsewhere.push(diagnostic);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.placed.is_empty() && self.elsewhere.is_empty()
    }

    /// Whether the value at `path` may have a fault in it.
    pub fn touch(&self, path: &[&str]) -> bool {
        self.dropped > 0 || (!self.touched.is_empty() && self.touched.contains(&place(path)))
    }
}

fn place(path: &[impl AsRef<str>]) -> Place {
    path.iter().map(|key| key.as_ref().to_owned()).collect()
}

/// The user's object that a place lies in. Sections with plural names hold objects by name.
fn object(place: &[String]) -> Option<String> {
    let (section, name) = match place {
        [site, section, name, ..] if site == "site" && section == "buildings" => (section, name),
        [section, name, ..] => (section, name),
        _ => return None,
    };
    Some(match section.strip_suffix('s') {
        Some("specie") => format!("species {}", quoted_name(name)),
        Some(kind) => format!("{} {}", kind.replace('_', " "), quoted_name(name)),
        None => section.clone(),
    })
}

/// A name in quotes. Long names often differ only at the end, so they are cut late.
pub(super) fn quoted_name(name: &str) -> String {
    if name.len() <= 200 { format!("{name:?}") } else { quoted(name) }
}

/// Words in quotes, as in `"a", "b" or "c"`.
pub(super) fn listed<'a>(words: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    const MOST_LISTED: usize = 30;
    let mut words = words.into_iter();
    let mut shown: Vec<String> = words.by_ref().take(MOST_LISTED).map(quoted_name).collect();
    match words.count() {
        0 => {}
        rest => shown.push(format!("{rest} more")),
    }
    match shown.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => shown.concat(),
    }
}
