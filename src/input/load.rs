//! The ways to get a [`Model`].

use std::path::Path;

use super::Scrutiny;
use crate::base::diagnostic::Error;
use crate::base::text;
use crate::model::Model;

impl Model {
    /// Reads a building file or a CONTAM project. The files that it names are relative to its folder.
    ///
    /// # Errors
    /// Every mistake in the file, each with its line and object.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(path.as_ref(), Scrutiny::Usual)
    }

    /// Reads a file as [`Model::load`] does. Its warnings also name likely modelling mistakes.
    ///
    /// # Errors
    /// As for [`Model::load`].
    pub fn check(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(path.as_ref(), Scrutiny::Close)
    }

    /// Reads the text of a building file. The files of its schedules are relative to the working directory.
    ///
    /// # Errors
    /// Every mistake in the text, each with its line and object.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let (network, warnings) = super::read_json(text)?;
        Ok(Self { network, file: None, warnings })
    }

    pub(crate) fn from_tree(building: serde_json::Value, scrutiny: Scrutiny) -> Result<Self, Error> {
        super::tree::build(building, scrutiny).map(|(network, warnings)| Self {
            network,
            file: None,
            warnings,
        })
    }

    fn read(file: &Path, scrutiny: Scrutiny) -> Result<Self, Error> {
        let (network, warnings) = super::read_file(&text::read(file)?, file, scrutiny)?;
        Ok(Self { network, file: Some(file.to_owned()), warnings })
    }
}
