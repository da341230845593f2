//! Builds the species, and all that gives, takes or fixes them.

pub(super) mod amounts;
mod removal;
mod sources;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

pub(super) use self::removal::{FilterSpec, ReactionSpec};
pub(super) use self::sources::SourceSpec;
use super::build::Builder;
use super::faults::quoted_name;
use super::names::{Kind, section};
use crate::base::air::{Air, WATER_MOLAR_MASS};
use crate::base::spec::{VaryingSpec, bounds};
use crate::base::text::number::figure;
use crate::base::varying::Varying;
use crate::model::network::{Network, Role, Species, Unit};

const SECTION: &str = "species";
const AGE_OF_AIR: &str = "age_of_air";
const HOURS: Unit = Unit { name: "h", by_mass: 1.0, by_volume: 0.0 };

/// A gas or a kind of particle that the air carries. Its concentrations are in its `unit`.
#[derive(Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct SpeciesSpec {
    /// Such as "ppm", "ppb", "ug/m3", "mg/m3" or "g/kg". The default is "kg/kg".
    unit: Option<String>,
    /// g/mol. It is known for species named CO2, CO, H2O, NO2, O3, SF6 and some others.
    #[schemars(transform = bounds(1.0, 1e6, "g/mol"))]
    molar_mass: Option<f64>,
    /// The concentration outdoors, or the name of a schedule or control. The default is 0.
    outdoor: Option<VaryingAmount>,
    /// The concentration in every zone at the start. The default is that of the outdoor air.
    initial: Option<Amount>,
    /// The share that is lost in a second, everywhere, 1/s. The default is 0.
    #[schemars(transform = bounds(0.0, 1e6, "1/s"))]
    decay: Option<f64>,
    /// Concentrations for which the summary gives the hours above.
    thresholds: Option<Vec<Amount>>,
    /// If false, it changes the air's density and its sources add mass. The default is true, but for water vapour.
    trace: Option<bool>,
    /// Whether it is the air's humidity, which outdoors comes from the weather.
    water_vapour: Option<bool>,
    /// Whether it is the time since the air came in from outdoors, h.
    age_of_air: Option<bool>,
}

/// In the species' unit.
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1e15, ""))]
pub(super) struct Amount(f64);

/// In the species' unit, or the name of a schedule or control.
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1e15, ""))]
pub(super) struct VaryingAmount(VaryingSpec);

/// The keys that zones and junctions have for species.
#[derive(Default, Deserialize, JsonSchema)]
pub(super) struct ContentsSpec<'a> {
    /// Concentrations at the start, by the species' name and in its unit.
    #[serde(borrow)]
    initial: Option<IndexMap<&'a str, Amount>>,
    /// Concentrations that it keeps whatever flows in, by the species' name and in its unit.
    #[serde(borrow)]
    held: Option<IndexMap<&'a str, VaryingAmount>>,
}

impl<'a> Builder<'a, '_> {
    /// Adds the species, sources, reactions and filters. A species with a mistake keeps its place.
    pub(super) fn species(&mut self, network: &mut Network) {
        for (name, value) in section(self.root, SECTION) {
            let species = self.one_species(name, value, network);
            network.species.push(species);
        }
        self.add_age_of_air(network);
        for key in ["zones", "junctions"] {
            section(self.root, key).for_each(|(name, value)| self.contents([key, name], value, network));
        }
        let root = self.root;
        network.sources =
            section(root, "sources").filter_map(|(name, value)| self.source(name, value, network)).collect();
        network.reactions = section(root, "reactions")
            .filter_map(|(name, value)| self.reaction(name, value, network))
            .collect();
        network.filters =
            section(root, "filters").map(|(name, value)| self.filter(name, value, network)).collect();
    }

    fn one_species(&mut self, name: &str, value: &'a Value, network: &Network) -> Species {
        let path = [SECTION, name];
        let spec: SpeciesSpec = self.typed(&path, value).unwrap_or_default();
        let role = self.role(name, &spec, value, network);
        let is_water = role == Role::WaterVapour;
        let molar_mass =
            spec.molar_mass.or(is_water.then_some(WATER_MOLAR_MASS)).or(amounts::known_molar_mass(name));
        let unit = match &spec.unit {
            _ if role == Role::AgeOfAir => Ok(HOURS),
            Some(unit) => amounts::concentration_unit(unit, molar_mass),
            None => Ok(Unit::default()),
        };
        let mut thresholds: Vec<f64> = spec.thresholds.iter().flatten().map(|amount| amount.0).collect();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        let species = Species {
            name: name.to_owned(),
            role,
            unit: unit.map_err(|mistake| self.errors.add_mistake(&path, mistake)).unwrap_or_default(),
            molar_mass,
            trace: spec.trace.unwrap_or(!is_water),
            outdoor: spec.outdoor.and_then(|amount| self.varying(Some(&amount.0), 0.0)),
            initial: spec.initial.map(|amount| amount.0),
            decay: spec.decay.unwrap_or(0.0),
            thresholds,
            ..Species::default()
        };
        if !species.trace && molar_mass.is_none() && !self.errors.touch(&path) {
            let message = "a species that is not trace needs a \"molar_mass\" in g/mol; add it";
            self.errors.add(&[SECTION, name, "trace"], message);
        }
        let highest = species.thresholds.last().copied().map(Varying::Constant);
        let initial = species.initial.map(Varying::Constant);
        for (key, amount) in [("outdoor", species.outdoor), ("initial", initial), ("thresholds", highest)] {
            amount
                .into_iter()
                .for_each(|amount| self.check_amount(&[SECTION, name, key], amount, &species, network));
        }
        species
    }

    fn role(&mut self, name: &str, spec: &SpeciesSpec, value: &Value, network: &Network) -> Role {
        let (role, key) = match (spec.age_of_air, spec.water_vapour) {
            (Some(true), _) => (Role::AgeOfAir, AGE_OF_AIR),
            (_, Some(true)) => (Role::WaterVapour, "water_vapour"),
            _ => return Role::Contaminant,
        };
        if let Some(other) = network.species.iter().find(|other| other.role == role) {
            let message = format!("species {} has \"{key}\" too; keep one of them", quoted_name(&other.name));
            self.errors.add(&[SECTION, name, key], message);
        }
        for key in ["unit", "molar_mass", "outdoor", "decay", "trace", "water_vapour"] {
            if role == Role::AgeOfAir && !value[key].is_null() {
                self.errors.add(&[SECTION, name, key], format!("the age of air has no \"{key}\"; remove it"));
            }
        }
        role
    }

    fn add_age_of_air(&mut self, network: &mut Network) {
        if self.root[AGE_OF_AIR] != true || network.species.iter().any(|each| each.role == Role::AgeOfAir) {
            return;
        }
        if self.names.index(Kind::Species, AGE_OF_AIR).is_some() {
            self.errors
                .add(&[SECTION, AGE_OF_AIR], "the building's \"age_of_air\" takes this name; choose another");
        }
        let name = AGE_OF_AIR.to_owned();
        network.species.push(Species {
            name,
            role: Role::AgeOfAir,
            unit: HOURS,
            trace: true,
            ..Species::default()
        });
    }

    fn contents(&mut self, [key, name]: [&str; 2], value: &'a Value, network: &mut Network) {
        let zone = self.names.index(Kind::Node, name).filter(|&zone| zone < network.zones.len());
        // What cannot be read has been reported with the zone.
        let (Some(zone), Ok(spec)) = (zone, ContentsSpec::deserialize(value)) else { return };
        for (species, Amount(amount)) in spec.initial.into_iter().flatten() {
            let path = [key, name, "initial", species];
            let Some(index) = self.species_key(&path, species) else { continue };
            self.check_amount(&path, Varying::Constant(amount), &network.species[index], network);
            network.species[index].initial_in.push((zone, amount));
        }
        for (species, VaryingAmount(amount)) in spec.held.into_iter().flatten() {
            let path = [key, name, "held", species];
            let found = self.species_key(&path, species).zip(self.varying(Some(&amount), 0.0));
            let Some((index, amount)) = found else { continue };
            self.check_amount(&path, amount, &network.species[index], network);
            network.species[index].held_in.push((zone, amount));
        }
    }

    /// Refuses more than the whole of the air, which is what a forgotten unit gives.
    fn check_amount(&mut self, path: &[&str], amount: Varying, species: &Species, network: &Network) {
        let is_control = matches!(amount, Varying::Signal(signal) if signal >= network.schedules.len());
        let most = network.range(amount).1;
        let excessive = species.to_mass_fraction(most, Air::STANDARD.density) > 1.0 + 1e-9;
        let unit_is_sure = !self.errors.touch(&[SECTION, &species.name]);
        if excessive && unit_is_sure && !is_control && species.role != Role::AgeOfAir {
            let (most, unit, name) = (figure(most), species.unit.name, quoted_name(&species.name));
            let message =
                format!("{most} {unit} is more than all of the air; check the \"unit\" of species {name}");
            self.errors.add(path, message);
        }
    }

    /// The species that is a key of an object.
    pub(super) fn species_key(&mut self, path: &[&str], name: &'a str) -> Option<usize> {
        let index = self.names.index(Kind::Species, name);
        if index.is_none() {
            let complaint = self.names.complaint(Kind::Species, name)?;
            self.errors.add(path, complaint);
        }
        index
    }

    /// A species that has mass and no mistakes.
    pub(super) fn substance(&mut self, path: &[&str], name: &str, network: &Network) -> Option<usize> {
        let index = self.names.index(Kind::Species, name).filter(|_| !self.errors.touch(&[SECTION, name]))?;
        if network.species[index].role == Role::AgeOfAir {
            self.errors.add(
                path,
                format!("{} is the age of air, which has no mass; name another", quoted_name(name)),
            );
            return None;
        }
        Some(index)
    }

    /// A zone or a junction.
    pub(super) fn indoor_node(&mut self, path: &[&str], name: &str, network: &Network) -> Option<usize> {
        let node = self.names.index(Kind::Node, name)?;
        if node >= network.zones.len() {
            self.errors.add(path, format!("{} is outdoors; name a zone", quoted_name(name)));
            return None;
        }
        Some(node)
    }
}
