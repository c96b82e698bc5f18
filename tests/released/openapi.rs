//! The routes, parameters, fields and statuses that the OpenAPI document describes.

use crate::harness::*;
use crate::surface::{Surface, assert_kept};

#[test]
fn everything_in_the_openapi_document_is_still_there() {
    assert_kept(|home| {
        let document = Document::of(home);
        let mut surface = Surface::default();
        for (method, path, operation) in document.operations() {
            document.read_operation(&format!("{method} {path}"), operation, &mut surface);
        }
        surface
    });
}

pub struct Document(Value);

/// A client may send anything that it could before, and must be able to read all that it gets.
#[derive(Clone, Copy)]
enum Direction {
    Request,
    Response,
}

impl Document {
    pub fn of(home: Installation) -> Self {
        let home = home.with("METRICS_ENABLED", "true");
        Self(home.start().get("/openapi.json").is(200))
    }

    /// Each operation with its method, in capitals, and its path.
    pub fn operations(&self) -> impl Iterator<Item = (String, &str, &Value)> {
        entries(&self.0["paths"]).flat_map(|(path, methods)| {
            entries(methods)
                .map(move |(method, operation)| (method.to_uppercase(), path, operation))
        })
    }

    /// `schema` and all that it is composed of, with references followed.
    pub fn parts<'a>(&'a self, schema: &'a Value) -> Vec<&'a Value> {
        if let Some(reference) = schema["$ref"].as_str() {
            return self.parts(self.0.pointer(reference.trim_start_matches('#')).unwrap());
        }
        let composed = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|how| items(&schema[how]));
        [schema].into_iter().chain(composed.flat_map(|part| self.parts(part))).collect()
    }

    fn read_operation(&self, route: &str, operation: &Value, surface: &mut Surface) {
        surface.offer(route.into());
        surface.offer(format!("{route} is called {}", operation["operationId"]));
        for (scheme, _) in items(&operation["security"]).flat_map(entries) {
            surface.offer(format!("{route} accepts {scheme}"));
        }
        for parameter in items(&operation["parameters"]) {
            let name = format!("{} {}", parameter.text("in"), parameter.text("name"));
            let place = format!("{route} takes {name}");
            self.read_schema(&place, &parameter["schema"], Direction::Request, surface);
            if parameter["required"] == true {
                surface.demand(route, &name);
            }
        }
        for (media_type, body) in entries(&operation["requestBody"]["content"]) {
            surface.demand(route, "a body");
            let place = format!("{route} takes {media_type} ");
            self.read_schema(&place, &body["schema"], Direction::Request, surface);
        }
        for (status, response) in entries(&operation["responses"]) {
            surface.offer(format!("{route} gives {status}"));
            for (name, _) in entries(&response["headers"]) {
                surface.offer(format!("{route} gives {status} with {name}"));
            }
            for (media_type, body) in entries(&response["content"]) {
                let place = format!("{route} gives {status} {media_type} ");
                self.read_schema(&place, &body["schema"], Direction::Response, surface);
            }
        }
    }

    fn read_schema(&self, place: &str, schema: &Value, way: Direction, surface: &mut Surface) {
        surface.offer(place.into());
        for part in self.parts(schema) {
            let kinds = items(&part["type"]).chain([&part["type"]]).filter_map(Value::as_str);
            for kind in kinds {
                match way {
                    Direction::Request => surface.offer(format!("{place}: {kind}")),
                    Direction::Response => surface.demand(place, &format!("reading a {kind}")),
                }
            }
            for value in items(&part["enum"]) {
                surface.offer(format!("{place} = {value}"));
            }
            for name in items(&part["required"]) {
                match way {
                    Direction::Request => surface.demand(place, &name.to_string()),
                    Direction::Response => surface.offer(format!("{place} always has {name}")),
                }
            }
            for (name, field) in entries(&part["properties"]) {
                self.read_schema(&format!("{place}.{name}"), field, way, surface);
            }
            if part["items"].is_object() {
                self.read_schema(&format!("{place}[]"), &part["items"], way, surface);
            }
        }
    }
}

/// Empty unless `value` is an array.
pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// Empty unless `value` is an object.
fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}
