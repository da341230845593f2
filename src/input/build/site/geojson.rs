//! Buildings from a GeoJSON file (RFC 7946), as a GIS or OpenStreetMap exports it.

use std::path::Path;

use geojson::{Feature, GeometryValue, Position, feature::Id};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::MOST_BUILDINGS;
use super::footprint::{self, HEIGHTS};
use crate::base::diagnostic::Diagnostic;
use crate::base::numerics::polygon::{self, Point};
use crate::base::spec::bounds;
use crate::base::text;
use crate::base::text::number::figure;
use crate::base::units::Kind;
use crate::input::document::faults::quoted_name;
use crate::physics::wind::field::building::{Building, length};

/// The height of one storey, for buildings that give only their number of storeys, m.
const STOREY: f64 = 3.0;

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct GeoJsonSpec {
    /// Relative to the building file.
    file: String,
    /// The file's point that becomes [0, 0]: [longitude, latitude], or [east, north] if the file is in metres.
    #[schemars(transform = bounds(-1e8, 1e8, ""))]
    origin: Option<Point>,
    /// The property that holds a building's height. The default is "height".
    height_property: Option<String>,
    /// The height of the buildings that give none, m.
    #[schemars(transform = bounds(HEIGHTS[0], HEIGHTS[1], "m"))]
    default_height: Option<f64>,
}

/// The top of the file. Features stay text, so that each knows its line.
#[derive(Deserialize)]
struct Collection<'a> {
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    crs: Value,
}

/// One polygon of a feature, in the file's coordinates.
struct Shape {
    line: usize,
    name: String,
    rings: Vec<Vec<Point>>,
    height: f64,
}

/// What there is to say about the file, and how many features each remark is for.
#[derive(Default)]
struct Remarks {
    faults: Vec<Diagnostic>,
    no_polygon: usize,
    by_storeys: usize,
    raised: usize,
}

impl GeoJsonSpec {
    /// The buildings and the warnings, or the errors.
    pub fn read(&self, folder: &Path) -> Result<(Vec<Building>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let path = folder.join(&self.file);
        let in_file =
            |diagnostics: Vec<Diagnostic>| diagnostics.into_iter().map(|each| each.in_file(&path)).collect();
        let text = text::read(&path).map_err(|error| error.diagnostics().to_vec())?;
        let mut remarks = Remarks::default();
        let buildings = self.buildings(&text, &mut remarks).map_err(|fault| in_file(vec![fault]))?;
        if !remarks.faults.is_empty() {
            return Err(in_file(text::abridge(remarks.faults)));
        }
        let warnings = [
            (remarks.no_polygon, "features that are no polygons are left out".into()),
            (remarks.by_storeys, format!("buildings with only \"building:levels\" get {STOREY} m for each")),
            (remarks.raised, "buildings with a \"min_height\" are taken to reach down to the ground".into()),
        ];
        let warnings = warnings.into_iter().filter(|(count, _)| *count > 0);
        Ok((
            buildings,
            in_file(
                warnings.map(|(count, what)| Diagnostic::new(format!("{what}; there are {count}"))).collect(),
            ),
        ))
    }

    fn buildings(&self, text: &str, remarks: &mut Remarks) -> Result<Vec<Building>, Diagnostic> {
        let collection: Collection = serde_json::from_str(text).map_err(|error| {
            Diagnostic::new(format!("this is not GeoJSON: {error}")).at_line(error.line())
        })?;
        let features = collection
            .features
            .map_or(vec![text], |features| features.into_iter().map(RawValue::get).collect());
        let (mut shapes, mut line, mut counted) = (Vec::new(), 1, 0);
        for (index, feature) in features.into_iter().enumerate() {
            let start = feature.as_ptr().addr() - text.as_ptr().addr();
            (line, counted) = (line + text[counted..start].matches('\n').count(), start);
            match serde_json::from_str(feature) {
                Ok(feature) => shapes.extend(self.shapes(&feature, index, line, remarks)),
                Err(error) => remarks
                    .faults
                    .push(Diagnostic::new(format!("this is not a GeoJSON Feature: {error}")).at_line(line)),
            }
        }
        if shapes.len() > MOST_BUILDINGS {
            return Err(Diagnostic::new(format!(
                "there are {} polygons; cut the file down to the nearest {MOST_BUILDINGS}",
                shapes.len()
            )));
        } else if shapes.is_empty() && remarks.faults.is_empty() {
            return Err(Diagnostic::new(
                "there is no Polygon or MultiPolygon; export the footprints as areas",
            ));
        }
        let to_metres = self.projection(&shapes, &collection.crs)?;
        let build = |Shape { line, name, rings, height }: Shape| {
            let rings = rings.into_iter().map(|ring| ring.into_iter().map(&to_metres).collect()).collect();
            let fault = |message| {
                Diagnostic::new(message).at_line(line).about(format!("building {}", quoted_name(&name)))
            };
            footprint::building(&name, rings, height)
                .map_err(|mistake| remarks.faults.push(fault(mistake.message)))
                .ok()
        };
        Ok(shapes.into_iter().filter_map(build).collect())
    }

    fn shapes(&self, feature: &Feature, index: usize, line: usize, remarks: &mut Remarks) -> Vec<Shape> {
        let property = |key: &str| {
            let mut properties = feature.properties.iter().flatten();
            properties
                .find(|(name, value)| name.eq_ignore_ascii_case(key) && !value.is_null() && *value != "")
                .map(|(_, value)| value)
        };
        let polygons = feature.geometry.as_ref().map_or(Vec::new(), |geometry| polygons(&geometry.value));
        if polygons.is_empty() {
            remarks.no_polygon += 1;
            return Vec::new();
        }
        let name = match (property("name").and_then(Value::as_str), &feature.id) {
            (Some(name), _) => name.to_owned(),
            (None, Some(Id::String(id))) => id.clone(),
            (None, Some(Id::Number(id))) => id.to_string(),
            (None, None) => format!("feature {}", index + 1),
        };
        let key = self.height_property.as_deref().unwrap_or("height");
        remarks.raised += usize::from(property("min_height").and_then(metres).is_some_and(|base| base > 0.0));
        let height = match (
            property(key),
            property("building:levels").and_then(metres).filter(|&levels| levels > 0.0),
        ) {
            (Some(value), _) => metres(value).ok_or_else(|| {
                format!(
                    "its {key:?} cannot be {}; give a number of metres",
                    text::quoted(value.to_string().trim_matches('"'))
                )
            }),
            (None, Some(levels)) => {
                remarks.by_storeys += 1;
                Ok(levels * STOREY)
            }
            (None, None) => self.default_height.ok_or_else(|| {
                format!(
                    "it has no {key:?}; give \"height_property\" or \"default_height\" in \"site.geojson\""
                )
            }),
        };
        let rings_of = |polygon: &Vec<Vec<Position>>| {
            let corner = |position: &Position| {
                position
                    .as_slice()
                    .first_chunk()
                    .copied()
                    .filter(|corner: &Point| length([[0.0; 2], *corner]) < 2e8)
            };
            polygon.iter().map(|ring| ring.iter().map(corner).collect()).collect::<Option<Vec<_>>>()
        };
        let shapes = height.and_then(|height| {
            if !(HEIGHTS[0]..=HEIGHTS[1]).contains(&height) {
                return Err(format!(
                    "its height is {} m, but must be from {} to {} m",
                    figure(height),
                    HEIGHTS[0],
                    HEIGHTS[1]
                ));
            }
            let shapes = polygons
                .into_iter()
                .map(|polygon| Some(Shape { line, name: name.clone(), rings: rings_of(polygon)?, height }));
            shapes.collect::<Option<_>>().ok_or("each corner needs two coordinates on the Earth".into())
        });
        let fault = |message| {
            Diagnostic::new(message).at_line(line).about(format!("building {}", quoted_name(&name)))
        };
        shapes.map_err(|message| remarks.faults.push(fault(message))).unwrap_or_default()
    }

    /// Converts the file's coordinates to metres east and north of the origin.
    fn projection(
        &self,
        shapes: &[Shape],
        crs: &Value,
    ) -> Result<impl Fn(Point) -> Point + use<>, Diagnostic> {
        /// No building spans so many degrees, and none so few metres.
        const WIDEST: f64 = 0.02;
        let system = crs["properties"]["name"].as_str().unwrap_or_default();
        if ["3857", "900913"].iter().any(|code| system.ends_with(code)) {
            return Err(Diagnostic::new(
                "Web Mercator stretches lengths; export the file in longitude and latitude (EPSG:4326)",
            ));
        }
        let is_on_globe = |[longitude, latitude]: Point| longitude.abs() <= 180.0 && latitude.abs() < 90.0;
        let bounds = |shape: &Shape| polygon::bounding_box(&shape.rings[0]);
        let in_degrees =
            shapes.iter().map(bounds).all(|ends| ends.into_iter().all(is_on_globe) && length(ends) < WIDEST);
        let origin = self.origin.unwrap_or_default();
        let Some(first) = shapes.first().filter(|_| in_degrees).map(|shape| bounds(shape)[0]) else {
            return Ok(linear(origin, [1.0; 2]));
        };
        if self.origin.is_none() || length([origin, first]) > 1.0 {
            return Err(Diagnostic::new(format!(
                "the file is in degrees, so \"site.geojson\" needs an \"origin\" among its buildings, from which positions are \
                 measured: [longitude, latitude], such as [{}, {}]",
                first[0], first[1]
            )));
        }
        // The radii of curvature of the WGS 84 ellipsoid, across and along the meridian.
        let ((sine, cosine), radius, eccentricity_squared) =
            (origin[1].to_radians().sin_cos(), 6_378_137.0, 6.694_38e-3);
        let flattening = 1.0 - eccentricity_squared * sine * sine;
        let radii = [
            radius * cosine / flattening.sqrt(),
            radius * (1.0 - eccentricity_squared) / flattening.powf(1.5),
        ];
        Ok(linear(origin, radii.map(f64::to_radians)))
    }
}

fn linear(origin: Point, scale: Point) -> impl Fn(Point) -> Point {
    move |point| [0, 1].map(|axis| (point[axis] - origin[axis]) * scale[axis])
}

fn polygons(geometry: &GeometryValue) -> Vec<&Vec<Vec<Position>>> {
    let all = match geometry {
        GeometryValue::Polygon { coordinates } => vec![coordinates],
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().collect(),
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().flat_map(|each| polygons(&each.value)).collect()
        }
        _ => Vec::new(),
    };
    all.into_iter().filter(|rings| !rings.is_empty()).collect()
}

/// A number, or text as OpenStreetMap has it: "12", "12.5 m" or "40 ft".
fn metres(value: &Value) -> Option<f64> {
    let Some(text) = value.as_str().map(|text| text.trim().replace(',', ".")) else { return value.as_f64() };
    let (number, unit) =
        text.split_at(text.find(|each: char| each.is_alphabetic() || each == '\'').unwrap_or(text.len()));
    let unit = Kind::Length.unit(if unit.is_empty() { "m" } else { unit })?;
    Some(unit.to_base(number.trim().parse().ok()?))
}
