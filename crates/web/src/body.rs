//! Request bodies: JSON objects and forms.

use std::convert::Infallible;
use std::time::Duration;

use actix_web::http::header::{CONTENT_LENGTH, CONTENT_TYPE, TRANSFER_ENCODING};
use actix_web::web::BytesMut;
use doorward_domain::{FieldProblem, Invalid, Problem};
use futures_util::{FutureExt, StreamExt, stream};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa::openapi::{RefOr, Schema};

use crate::{Context, Failure, Input, Operation, Outcome};

const MAX_BYTES: usize = 64 * 1024;
const MAX_DEPTH: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(10);
const JSON: &str = "application/json";
const URL_ENCODED: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

pub struct JsonBody<T>(pub T);

/// The form may be URL-encoded or multipart.
pub enum JsonOrForm<J, F> {
    Json(J),
    Form(F),
}

impl<T: DeserializeOwned + ToSchema + 'static> Input for JsonBody<T> {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let object = context.json().await?;
        let parsed = serde_path_to_error::deserialize(object);
        Ok(Self(parsed.map_err(|error| {
            missing_fields(T::schema(), object).unwrap_or_else(|| mistyped(&error))
        })?))
    }

    fn describe(operation: &mut Operation) {
        operation.takes::<T>(JSON);
    }
}

impl<J, F> Input for JsonOrForm<J, F>
where
    J: DeserializeOwned + ToSchema + 'static,
    F: DeserializeOwned + ToSchema + 'static,
{
    async fn take(context: &mut Context) -> Outcome<Self> {
        if context.has_form() {
            Ok(Self::Form(from_pairs(&context.form_pairs().await?)?))
        } else {
            JsonBody::take(context).await.map(|JsonBody(json)| Self::Json(json))
        }
    }

    fn describe(operation: &mut Operation) {
        operation.takes::<J>(JSON);
        operation.takes::<F>(URL_ENCODED);
    }
}

/// Reads an object inside a body, and names a bad field as if the object were the body.
pub fn part<T: DeserializeOwned>(object: &Value) -> Result<T, Invalid> {
    if !object.is_object() {
        return Err(Problem::rule("expected an object").at(""));
    }
    serde_path_to_error::deserialize(object).map_err(|error| mistyped(&error))
}

/// With `#[serde(default)]`, tells a field that is `null` (`Some(None)`) from one that is absent.
pub fn nullable<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

impl Context {
    pub fn has_form(&self) -> bool {
        self.media_type()
            .is_some_and(|media_type| media_type == URL_ENCODED || media_type == MULTIPART)
    }

    pub(crate) fn declared_length(&self) -> u64 {
        self.header(CONTENT_LENGTH).and_then(|length| length.parse().ok()).unwrap_or(0)
    }

    pub async fn form_pairs(&mut self) -> Outcome<Vec<(String, String)>> {
        if !self.has_form() {
            return Err(Failure::WrongMediaType(
                "application/x-www-form-urlencoded or multipart/form-data",
            ));
        }
        let bytes = self.read_body().await?;
        let boundary = self.header(CONTENT_TYPE).map(multer::parse_boundary);
        let pairs = match boundary {
            _ if self.media_type().as_deref() == Some(URL_ENCODED) => {
                serde_urlencoded::from_bytes(&bytes).ok()
            }
            Some(Ok(boundary)) => multipart_pairs(bytes, boundary).await.ok(),
            _ => None,
        };
        Ok(pairs.ok_or_else(|| Problem::rule("the body is not a well-formed form").at(""))?)
    }

    /// Once a chunked body is dropped, actix reads the rest of it, however long it is. If the body
    /// is still held when the response goes out, actix closes the connection instead.
    pub(crate) fn abandon_unread_body(mut self) {
        let is_chunked = self.request.headers().contains_key(TRANSFER_ENCODING);
        if is_chunked && !matches!(self.payload.next().now_or_never(), Some(None)) {
            actix_web::rt::spawn(async move {
                tokio::time::sleep(TIMEOUT).await;
                drop(self.payload);
            });
        }
    }

    /// The body, which is read only once.
    pub(crate) async fn json(&mut self) -> Outcome<&Value> {
        let object = match self.json.take() {
            Some(object) => object,
            None => self.json_object().await?,
        };
        Ok(self.json.insert(object))
    }

    async fn json_object(&mut self) -> Outcome<Value> {
        let bytes = self.read_body().await?;
        if bytes.is_empty() {
            return Ok(Value::Object(Default::default()));
        }
        if self
            .media_type()
            .is_some_and(|media_type| media_type != JSON && !media_type.ends_with("+json"))
        {
            return Err(Failure::WrongMediaType(JSON));
        }
        let problem = match serde_json::from_slice(
            bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes),
        ) {
            Ok(value) if depth(&value) > MAX_DEPTH => {
                Problem::Rule(format!("the JSON is nested deeper than {MAX_DEPTH} levels").into())
            }
            Ok(object @ Value::Object(_)) => return Ok(object),
            Ok(_) => Problem::rule("the body must be a JSON object"),
            Err(error) => Problem::Rule(format!("the body is not valid JSON: {error}").into()),
        };
        Err(problem.at("").into())
    }

    fn media_type(&self) -> Option<String> {
        Some(self.header(CONTENT_TYPE)?.split(';').next()?.trim().to_ascii_lowercase())
    }

    async fn read_body(&mut self) -> Outcome<BytesMut> {
        self.read_body_within(MAX_BYTES, TIMEOUT).await
    }

    pub(crate) async fn read_body_within(
        &mut self,
        most_bytes: usize,
        timeout: Duration,
    ) -> Outcome<BytesMut> {
        if self.declared_length() > most_bytes as u64 {
            return Err(Failure::BodyTooLarge { most_bytes });
        }
        let read = async {
            let mut bytes = BytesMut::new();
            while let Some(chunk) = self.payload.next().await {
                bytes.extend_from_slice(
                    &chunk.map_err(|_| Problem::rule("the body was cut short").at(""))?,
                );
                if bytes.len() > most_bytes {
                    return Err(Failure::BodyTooLarge { most_bytes });
                }
            }
            Ok(bytes)
        };
        tokio::time::timeout(timeout, read).await.unwrap_or(Err(Failure::BodyTooSlow))
    }
}

async fn multipart_pairs(
    bytes: BytesMut,
    boundary: String,
) -> multer::Result<Vec<(String, String)>> {
    let mut parts =
        multer::Multipart::new(stream::iter([Ok::<_, Infallible>(bytes.freeze())]), boundary);
    let mut pairs = Vec::new();
    while let Some(field) = parts.next_field().await? {
        pairs.push((field.name().unwrap_or_default().into(), field.text().await?));
    }
    Ok(pairs)
}

/// Reads a struct from the fields of a form or a query.
pub(crate) fn from_pairs<T: DeserializeOwned>(pairs: &[(String, String)]) -> Result<T, Invalid> {
    let encoded = serde_urlencoded::to_string(pairs).unwrap_or_default();
    let deserializer =
        serde_urlencoded::Deserializer::new(url::form_urlencoded::parse(encoded.as_bytes()));
    serde_path_to_error::deserialize(deserializer).map_err(|error| mistyped(&error))
}

/// Serde stops at the first missing field, while a client wants to hear of them all.
fn missing_fields(schema: RefOr<Schema>, object: &Value) -> Option<Invalid> {
    let RefOr::T(Schema::Object(schema)) = schema else { return None };
    let missing =
        schema.required.into_iter().filter(|field| object.get(field).is_none_or(Value::is_null));
    let problems: Vec<_> =
        missing.map(|field| FieldProblem { field, problem: Problem::Missing }).collect();
    (!problems.is_empty()).then_some(Invalid(problems))
}

/// Keeps only what serde expected, not what it found: that may be a password.
fn mistyped<E: std::fmt::Display>(error: &serde_path_to_error::Error<E>) -> Invalid {
    let message = error.inner().to_string();
    let named = |prefix| message.strip_prefix(prefix).map(|field: &str| field.trim_matches('`'));
    if let Some(field) = named("missing field ") {
        return Problem::Missing.at(field);
    }
    if let Some(field) = named("duplicate field ") {
        return Problem::rule("give this field only once").at(field);
    }
    let expected =
        message.rsplit_once("expected ").map_or("a whole number", |(_, expected)| expected);
    let field = error.path().iter().next().map(ToString::to_string).unwrap_or_default();
    Problem::Rule(format!("expected {expected}").into()).at(field)
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
