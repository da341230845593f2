//! Building files → a checked network, with every mistake reported at once.
//!
//! A file is parsed to a [`Document`], which is validated against the schema of the types in [`spec`],
//! and then built object by object.

mod air_handlers;
mod build;
mod contam;
mod controls;
mod convert;
mod descriptions;
mod document;
mod faults;
mod heat;
mod json;
mod names;
mod occupants;
mod rooms;
mod run;
mod sealed;
mod shafts;
mod shape;
mod site;
mod spec;
mod species;
mod validate;
pub(crate) mod value;
mod zone_model;
mod zones;

use std::path::Path;
use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use serde_json::Value;

pub use self::convert::{Conversion, convert, convert_with_shafts};
use self::document::Document;
use self::faults::Faults;
pub(crate) use self::faults::Mistake;
use self::names::{Names, OUTDOORS};
use self::shape::Shape;
use self::spec::{BuildingSpec, FORMAT};
pub(crate) use self::value::figure;
use crate::diagnostic::{Diagnostic, Error};
use crate::network::Network;

/// The JSON Schema of a building file. Draft 7 is the one that most editors know.
pub(crate) static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<BuildingSpec>().to_value();
    descriptions::allow(&mut schema);
    schema
});

static SHAPE: LazyLock<Shape> = LazyLock::new(|| Shape::compile(&SCHEMA));

/// Reads the text of a building file or of a CONTAM project, whichever it is.
pub(crate) fn read_file(text: &str, file: &Path) -> Result<(Network, Vec<Diagnostic>), Error> {
    if !contam::is_project(text) {
        return read_json(text, Some(file));
    }
    let contam::Import { building: mut network, warnings, species_faults } =
        contam::import(text, file, &[], read)?;
    network.run.species_faults = species_faults;
    Ok((network, warnings))
}

/// Reads the text of a building file, and returns its network and warnings.
pub(crate) fn read_json(text: &str, file: Option<&Path>) -> Result<(Network, Vec<Diagnostic>), Error> {
    read(json::parse(text, file)?)
}

fn read(mut document: Document) -> Result<(Network, Vec<Diagnostic>), Error> {
    // The keys of a later format would all look like mistakes.
    Error::check(document.locate(later_format(&document.root)))?;
    descriptions::remove(&mut document.root);
    let (mut errors, mut warnings) = (std::mem::take(&mut document.errors), Faults::default());
    air_handlers::add_plenums(&mut document.root);
    let root = &document.root;
    let mut names = Names::collect(root, &mut errors);
    // A clash of names hides a link or a node, so the graph is not the one that was meant.
    let graph_is_as_meant = !errors.touch(&["links"])
        && !errors.touch(&["zones", OUTDOORS])
        && !errors.touch(&["facades"])
        && !errors.touch(&["junctions"]);
    let schedule_uses = validate::validate(root, &SHAPE, &mut names, &mut errors);
    let folder = document.file.and_then(Path::parent).unwrap_or(Path::new(""));
    let draft = build::Builder::new(root, names, &mut errors, &mut warnings).build(folder, &schedule_uses);
    if graph_is_as_meant {
        sealed::check(&draft, &mut errors, &mut warnings);
    }
    if errors.is_empty() && draft.network.zones.is_empty() && draft.network.graph.edge_count() == 0 {
        warnings.add(&["zones"], "there is nothing to solve; add \"zones\" and \"links\"");
    }
    Error::check(document.locate(errors))?;
    let mut network = draft.network;
    network.run.missing_weather = document.locate(missing_weather(&network));
    Ok((network, document.locate(warnings)))
}

fn missing_weather(network: &Network) -> Faults {
    let mut faults = Faults::default();
    if let Some(file) = network.run.weather.as_ref().filter(|file| !file.exists()) {
        let message = format!(
            "the weather file \"{}\" was not found; put it there, give another with --weather, or use --steady",
            file.display()
        );
        faults.add(&["run", "weather"], message);
    }
    faults
}

fn later_format(root: &Value) -> Faults {
    let mut errors = Faults::default();
    if let Some(format) = root["format"].as_f64().filter(|&format| format > FORMAT) {
        let format = value::figure(format);
        let message =
            format!("the file has format {format}, and this netsim reads format {FORMAT}; upgrade netsim");
        errors.add(&["format"], message);
    }
    errors
}
