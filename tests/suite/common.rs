//! What several test files share.

use serde_json::Value;

/// Lays `more` over a building, key by key.
pub fn merge(into: &mut Value, more: Value) {
    match more {
        Value::Object(members) if into.is_object() => {
            members.into_iter().for_each(|(key, member)| merge(&mut into[key], member))
        }
        other => *into = other,
    }
}
