//! A zone's `model`.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::rooms::{SectionSpec, StairwellSpec};
use super::shafts::ShaftSpec;
use crate::input::document::shape::TAG;

/// What takes the place of well-mixed air.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum ModelSpec {
    Shaft(ShaftSpec),
    Stairwell(StairwellSpec),
    Section(SectionSpec),
}

/// Whether a zone in the file is meant as a CFD room, even if it has mistakes.
pub(super) fn is_cfd_room(zone: &Value) -> bool {
    matches!(zone["model"][TAG].as_str(), Some("stairwell" | "section"))
}

pub(super) fn is_shaft(zone: &Value) -> bool {
    zone["model"][TAG] == "shaft"
}
