//! Building files → a checked network, with every mistake reported at once.
//!
//! A file is parsed to a [`Document`], which is validated against the schema of the types in [`spec`],
//! and then built object by object.

pub(crate) mod address;
mod air_handlers;
mod airtightness;
mod build;
mod controls;
mod convert;
mod descriptions;
mod document;
mod doubts;
mod faults;
mod heat;
mod import;
mod json;
mod load;
pub(crate) mod measures;
mod names;
mod occupants;
#[allow(missing_docs, reason = "only the bindings see it")]
pub(crate) mod options;
mod rooms;
mod run;
mod schedules;
mod sealed;
mod shafts;
mod shape;
mod site;
mod spec;
mod species;
pub(crate) mod tree;
mod validate;
pub(crate) mod weather;
mod zone_model;
mod zones;

use std::path::Path;
use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use serde_json::Value;

pub use self::convert::{Conversion, convert, convert_with_shafts};
use self::document::Document;
use self::faults::Faults;
use self::import::contam;
pub use self::load::schema;
use self::names::{Names, OUTDOORS};
use self::shape::Shape;
use self::spec::{BuildingSpec, FORMAT};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::text::number::figure;
use crate::model::network::Network;

/// The JSON Schema of a building file. Draft 7 is the one that most editors know.
pub(crate) static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<BuildingSpec>().to_value();
    descriptions::allow(&mut schema);
    schema
});

static SHAPE: LazyLock<Shape> = LazyLock::new(|| Shape::compile(&SCHEMA));

const MOST_ZONES: usize = 300_000;

/// Whether to warn also of what is often a mistake, but may well be meant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scrutiny {
    Usual,
    Close,
}

/// Reads the text of a building file or of a CONTAM project, whichever it is.
pub(crate) fn read_file(
    text: &str,
    file: &Path,
    scrutiny: Scrutiny,
) -> Result<(Network, Vec<Diagnostic>), Error> {
    if !contam::is_project(text) {
        return examine(json::parse(text, Some(file))?, scrutiny);
    }
    let contam::Import { building: mut network, warnings, species_faults } =
        contam::import(text, file, &[], |document| examine(document, scrutiny))?;
    network.run.species_faults = species_faults;
    Ok((network, warnings))
}

/// Reads the text of a building file, and returns its network and warnings.
pub(crate) fn read_json(text: &str) -> Result<(Network, Vec<Diagnostic>), Error> {
    read(json::parse(text, None)?)
}

fn read(document: Document) -> Result<(Network, Vec<Diagnostic>), Error> {
    examine(document, Scrutiny::Usual)
}

fn examine(mut document: Document, scrutiny: Scrutiny) -> Result<(Network, Vec<Diagnostic>), Error> {
    Error::check(document.locate(too_large(&document.root)))?;
    // The keys of a later format would all look like mistakes.
    Error::check(document.locate(later_format(&document.root)))?;
    descriptions::remove(&mut document.root);
    let (mut errors, mut warnings) = (std::mem::take(&mut document.errors), Faults::default());
    measures::convert(&mut document.root, &SHAPE, &mut errors);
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
    if scrutiny == Scrutiny::Close {
        doubts::check(root, &network, &mut warnings);
    }
    network.run.missing_weather = document.locate(missing_weather(&network));
    Ok((network, document.locate(warnings)))
}

fn too_large(root: &Value) -> Faults {
    let mut errors = Faults::default();
    let count: usize = ["zones", "junctions"].iter().map(|key| names::section(root, key).count()).sum();
    if count > MOST_ZONES {
        errors.add(
            &["zones"],
            format!("there are {count} zones and junctions, and netsim takes {MOST_ZONES}; split the model"),
        );
    }
    errors
}

fn missing_weather(network: &Network) -> Faults {
    let mut faults = Faults::default();
    if let Some(file) = network.run.weather.as_ref().map(|file| &file.path).filter(|file| !file.exists()) {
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
        let format = figure(format);
        let message =
            format!("the file has format {format}, and this netsim reads format {FORMAT}; upgrade netsim");
        errors.add(&["format"], message);
    }
    errors
}
