//! `netsim check`

use std::path::PathBuf;

use crate::model::Model;

use super::{Failure, Outcome, counted, print, tell};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The building file, or a CONTAM project
    model: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome, Failure> {
    let model = Model::check(&arguments.model)?;
    tell("warning", model.warnings());
    print(&format!(
        "{} is valid: {}, {}, {}.",
        arguments.model.display(),
        counted(model.zone_names().len(), "zone"),
        counted(model.link_names().len(), "link"),
        counted(model.warnings().len(), "warning"),
    ))?;
    Ok(Outcome::Done)
}
