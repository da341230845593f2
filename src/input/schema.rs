//! The JSON Schema of a building file. It is generated from the types that the stages read, and files are checked by it.

use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use serde_json::Value;

use super::build::BuildingSpec;
use super::document::shape::Shape;
use super::document::{descriptions, measures};

/// It is in draft 7, which is the one that most editors know.
pub(super) static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<BuildingSpec>().to_value();
    descriptions::allow(&mut schema);
    schema
});

pub(super) static SHAPE: LazyLock<Shape> = LazyLock::new(|| Shape::compile(&SCHEMA));

/// The JSON Schema of a building file, which gives editors completion and checks.
pub fn schema() -> String {
    let mut schema = SCHEMA.clone();
    measures::allow(&mut schema);
    format!("{schema:#}")
}
