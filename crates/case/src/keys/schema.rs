//! The declared keys as a JSON schema (draft 7, which TOML editors understand).

use serde_json::{Map, Value, json};

use super::{Absent, Key, Kind, Section};

pub(crate) fn schema(case: &Section) -> Value {
    let mut schema = table(case, None);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("gareki case");
    schema
}

fn table(section: &Section, tag: Option<&str>) -> Value {
    let mut properties: Map<String, Value> = section.all_keys().map(|key| (key.name.into(), property(key))).collect();
    let required = section.all_keys().filter(|key| matches!(key.absent, Absent::Required)).map(|key| key.name);
    let required: Vec<&str> = tag.into_iter().chain(required).collect();
    properties.extend(tag.map(|tag| (tag.into(), json!({ "const": section.title, "description": section.about }))));
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn property(key: &Key) -> Value {
    let mut schema = value(&key.kind);
    let unit = if key.unit.is_empty() { String::new() } else { format!(" [{}]", key.unit) };
    schema["description"] = json!(format!("{}{unit}", key.about));
    match key.absent {
        Absent::Number(number) => schema["default"] = json!(number),
        Absent::Vector(parts) => schema["default"] = json!(parts),
        Absent::Word(word) => schema["default"] = json!(word),
        Absent::Flag(flag) => schema["default"] = json!(flag),
        Absent::Required | Absent::Means(_) | Absent::Defaults => {}
    }
    schema
}

fn value(kind: &Kind) -> Value {
    match kind {
        Kind::Number(range) => {
            let mut schema = json!({ "type": "number" });
            if range.low.is_finite() {
                schema[if range.closed[0] { "minimum" } else { "exclusiveMinimum" }] = json!(range.low);
            }
            if range.high.is_finite() {
                schema[if range.closed[1] { "maximum" } else { "exclusiveMaximum" }] = json!(range.high);
            }
            schema
        }
        Kind::Count(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text | Kind::File => json!({ "type": "string" }),
        Kind::Word(words) => json!({ "type": "string", "enum": words }),
        Kind::Row(item, length) => {
            json!({ "type": "array", "items": value(item), "minItems": length, "maxItems": length })
        }
        Kind::List(item, least) => json!({ "type": "array", "items": value(item), "minItems": least }),
        Kind::Table(section) => table(section, None),
        Kind::Named(item) => json!({ "type": "object", "additionalProperties": value(item) }),
        Kind::Tagged(tag, variants) => {
            json!({ "oneOf": variants.iter().map(|variant| table(variant, Some(tag))).collect::<Vec<_>>() })
        }
        Kind::Either(kinds) => json!({ "anyOf": kinds.iter().map(value).collect::<Vec<_>>() }),
    }
}
