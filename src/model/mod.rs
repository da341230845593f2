//! What a run is made from: the checked network, and the weather. `input` reads both.

pub(crate) mod network;
pub(crate) mod weather;

use std::path::PathBuf;

use self::network::Network;
use crate::base::diagnostic::Diagnostic;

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
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Model {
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
