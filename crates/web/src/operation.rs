use std::any::type_name;
use std::collections::BTreeMap;

use actix_web::http::StatusCode;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

/// What a handler's inputs and reply say about it, in OpenAPI's terms.
#[derive(Default)]
pub struct Operation {
    pub path: String,
    pub parameters: Vec<Value>,
    /// By media type.
    pub bodies: Map<String, Value>,
    /// By status.
    pub responses: Map<String, Value>,
    /// The schemes of which any one lets a caller in.
    pub security: &'static [&'static str],
    /// The named schemas that the rest refers to.
    pub schemas: BTreeMap<String, Value>,
}

impl Operation {
    /// A reference to `T`'s schema, or the schema itself if `T` is generic and so has no one name.
    pub fn schema<T: ToSchema>(&mut self) -> Value {
        let mut nested = Vec::new();
        T::schemas(&mut nested);
        self.schemas.extend(nested.into_iter().map(|(name, schema)| (name, json!(schema))));
        if type_name::<T>().contains('<') {
            return json!(T::schema());
        }
        self.schemas.insert(T::name().into(), json!(T::schema()));
        json!({"$ref": format!("#/components/schemas/{}", T::name())})
    }

    pub fn has_path_parameter(&mut self, name: &str, schema: Value) {
        self.parameters
            .push(json!({"name": name, "in": "path", "required": true, "schema": schema}));
    }

    /// A second type for the same media type adds its fields to the first's.
    pub fn takes<T: ToSchema>(&mut self, media_type: &str) {
        let schema = self.schema::<T>();
        let slot = &mut self.bodies.entry(media_type).or_insert(Value::Null)["schema"];
        *slot = if slot.is_null() { schema } else { json!({"allOf": [slot.take(), schema]}) };
    }

    pub fn response(&mut self, status: StatusCode) -> &mut Value {
        self.responses
            .entry(status.as_str())
            .or_insert_with(|| json!({"description": status.canonical_reason()}))
    }

    /// A second schema for the same status and media type is an alternative to the first.
    pub fn gives(&mut self, status: StatusCode, media_type: &str, schema: Value) {
        let slot = &mut self.response(status)["content"][media_type]["schema"];
        *slot = if slot.is_null() { schema } else { json!({"anyOf": [slot.take(), schema]}) };
    }

    pub fn gives_json<T: ToSchema>(&mut self, status: StatusCode) {
        let schema = self.schema::<T>();
        self.gives(status, "application/json", schema);
    }
}
