//! The JSON Schema of a building file, compiled to a form that is quick to walk.

use serde_json::Value;

use super::names::Kind;
use crate::base::spec::{Bounds, REFERS_TO};

/// The key that says which of several kinds an object is.
pub(crate) const TAG: &str = "type";

/// What a value may be.
#[derive(Debug)]
pub(crate) enum Shape<'s> {
    /// Anything: whatever is wrong with it is left for serde to find.
    Any,
    Null,
    Boolean,
    Number {
        bounds: Bounds<'s>,
        whole: bool,
    },
    Text,
    /// One of a few fixed words.
    Word(Vec<&'s str>),
    /// The name of something else in the file. The bounds are for a schedule's values.
    Name(Kind, Bounds<'s>),
    List {
        item: Box<Shape<'s>>,
        fewest: usize,
        most: usize,
    },
    /// An object with keys of the user's choosing.
    Map(Box<Shape<'s>>),
    Record(Vec<Field<'s>>),
    /// One of several records, chosen by [`TAG`].
    Tagged(Vec<(&'s str, Vec<Field<'s>>)>),
    /// One of several shapes, chosen by the kind of JSON value.
    Either(Vec<Shape<'s>>),
}

#[derive(Debug)]
pub(crate) struct Field<'s> {
    pub key: &'s str,
    pub shape: Shape<'s>,
    pub required: bool,
    /// The first sentence of its documentation.
    pub meaning: &'s str,
}

impl<'s> Shape<'s> {
    pub fn compile(schema: &'s Value) -> Self {
        if let Some(options) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
            return Self::either(options.iter().map(Self::compile));
        }
        Self::either(words(&schema["type"]).map(|kind| Self::of_type(kind, schema)))
    }

    fn of_type(kind: &str, schema: &'s Value) -> Self {
        let count = |key: &str| schema[key].as_u64().map(|count| count as usize);
        match kind {
            "null" => Self::Null,
            "boolean" => Self::Boolean,
            "number" | "integer" => Self::Number { bounds: Bounds::of(schema), whole: kind == "integer" },
            "string" => Self::text(schema),
            "array" => Self::List {
                item: Box::new(Self::compile(&schema["items"])),
                fewest: count("minItems").unwrap_or(0),
                most: count("maxItems").unwrap_or(usize::MAX),
            },
            _ => Self::object(schema),
        }
    }

    fn text(schema: &'s Value) -> Self {
        let choices: Vec<&str> = words(&schema["const"]).chain(words(&schema["enum"])).collect();
        match schema[REFERS_TO].as_str().and_then(Kind::from_keyword) {
            Some(kind) => Self::Name(kind, Bounds::of(schema)),
            None if choices.is_empty() => Self::Text,
            None => Self::Word(choices),
        }
    }

    fn object(schema: &'s Value) -> Self {
        let Some(properties) = schema["properties"].as_object() else {
            return Self::Map(Box::new(Self::compile(&schema["additionalProperties"])));
        };
        let fields = properties.iter().map(|(key, property)| {
            let description = property["description"].as_str().unwrap_or_default();
            Field {
                key,
                shape: Self::compile(property),
                required: words(&schema["required"]).any(|required| required == key),
                meaning: description.split(". ").next().unwrap_or_default().trim_end_matches('.'),
            }
        });
        match schema["properties"][TAG]["const"].as_str() {
            Some(tag) => Self::Tagged(vec![(tag, fields.collect())]),
            None => Self::Record(fields.collect()),
        }
    }

    /// Joins alternatives, so that there is one for each kind of JSON value.
    fn either(options: impl Iterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        let flattened = options.flat_map(|option| match option {
            Self::Either(inner) => inner,
            single => vec![single],
        });
        for option in flattened {
            match (joined.last_mut(), option) {
                (Some(Self::Word(words)), Self::Word(more)) => words.extend(more),
                (Some(Self::Tagged(records)), Self::Tagged(more)) => records.extend(more),
                (_, option) => joined.push(option),
            }
        }
        match joined.len() {
            0 => Self::Any,
            1 => joined.remove(0),
            _ => Self::Either(joined),
        }
    }

    /// The keys of a record, or of the one among several that the object's [`TAG`] chooses.
    pub fn fields(&self, tag: Option<&Value>) -> &[Field<'s>] {
        match self {
            Self::Record(fields) => fields,
            Self::Tagged(records) => records
                .iter()
                .find(|(own, _)| tag.is_some_and(|tag| tag == own))
                .map_or(&[], |record| &record.1),
            _ => &[],
        }
    }

    /// What a member or an item may be, given those `fields`.
    pub fn member<'a>(&'a self, fields: &'a [Field<'s>], key: &str) -> Option<&'a Self> {
        match self {
            Self::Map(item) | Self::List { item, .. } => Some(item),
            _ => fields.iter().find(|field| field.key == key).map(|field| &field.shape),
        }
    }

    /// The alternative that is for this kind of JSON value.
    pub fn for_value(&self, value: &Value) -> Option<&Self> {
        match (self, value) {
            (Self::Either(options), _) => options.iter().find_map(|option| option.for_value(value)),
            (Self::Any, _)
            | (Self::Null, Value::Null)
            | (Self::Boolean, Value::Bool(_))
            | (Self::Number { .. }, Value::Number(_))
            | (Self::Text | Self::Word(_) | Self::Name(..), Value::String(_))
            | (Self::List { .. }, Value::Array(_))
            | (Self::Map(_) | Self::Record(_) | Self::Tagged(_), Value::Object(_)) => Some(self),
            _ => None,
        }
    }
}

/// A string, or the strings of a list.
fn words(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str)
}
