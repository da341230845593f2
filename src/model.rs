//! A building that is ready to simulate.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Error};
use crate::input::Scrutiny;
use crate::network::Network;
use crate::{input, text};

/// A building that has passed every check.
///
/// ```
/// let model = netsim::Model::from_json(
///     r#"{
///         "format": 1,
///         "zones": {"room": {"volume": 50}},
///         "links": {
///             "vent": {"from": "outdoors", "to": "room", "element": {"type": "orifice", "area": 0.01}}
///         }
///     }"#,
/// )?;
/// assert!(model.zone_names().eq(["room"]));
/// # Ok::<(), netsim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) network: Network,
    pub(crate) file: Option<PathBuf>,
    warnings: Vec<Diagnostic>,
}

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
        let (network, warnings) = input::read_json(text)?;
        Ok(Self { network, file: None, warnings })
    }

    pub(crate) fn from_tree(building: serde_json::Value, scrutiny: Scrutiny) -> Result<Self, Error> {
        input::tree::build(building, scrutiny).map(|(network, warnings)| Self {
            network,
            file: None,
            warnings,
        })
    }

    fn read(file: &Path, scrutiny: Scrutiny) -> Result<Self, Error> {
        let (network, warnings) = input::read_file(&text::read(file)?, file, scrutiny)?;
        Ok(Self { network, file: Some(file.to_owned()), warnings })
    }

    /// The building's name, if the file gives one.
    pub fn name(&self) -> Option<&str> {
        self.network.name.as_deref()
    }

    /// What is allowed in the file, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The zones, in the file's order. Junctions are not among them.
    pub fn zone_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.network.rooms().iter().map(|zone| zone.name.as_str())
    }

    /// The controls, in the file's order.
    pub fn control_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.network.controls.list.iter().map(|control| control.name.as_str())
    }

    /// The species, in the order of [`Step::concentrations`](crate::Step::concentrations).
    pub fn species_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.network.species.iter().map(|species| species.name.as_str())
    }

    /// The links, in the file's order.
    pub fn link_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.network.links().map(|(_, _, link)| link.name.as_str())
    }
}

/// The JSON Schema of a building file, which gives editors completion and checks.
pub fn schema() -> String {
    let mut schema = input::SCHEMA.clone();
    input::measures::allow(&mut schema);
    format!("{schema:#}")
}
