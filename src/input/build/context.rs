//! What every stage is given: the document to read, and the lists of faults to add to.

use serde::Deserialize;
use serde_json::Value;

use crate::input::document::faults::Faults;
use crate::input::document::names::Names;

/// It carries nothing that a stage builds. Stages get that from each other as arguments.
pub(crate) struct Context<'a> {
    pub root: &'a Value,
    pub names: Names<'a>,
    /// A stage looks in here only to avoid reporting what follows from a mistake that is reported already.
    pub errors: Faults,
    pub warnings: Faults,
}

impl<'a> Context<'a> {
    /// Reads the object at `path` into its spec type, unless it has a mistake.
    pub fn typed<T: Deserialize<'a>>(&mut self, path: &[&str], value: &'a Value) -> Option<T> {
        if self.errors.any_within(path) {
            return None;
        }
        T::deserialize(value).map_err(|error| self.errors.add(path, error.to_string())).ok()
    }

    /// Reads a section of settings. One that is absent or has a mistake gives the defaults.
    pub fn settings<T: Deserialize<'a> + Default>(&mut self, key: &str) -> T {
        self.typed::<Option<T>>(&[key], &self.root[key]).flatten().unwrap_or_default()
    }
}
