use std::time::Duration;

use serde_json::Value;
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

#[derive(Clone)]
pub struct Client {
    agent: Agent,
    pub base: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn new(base: &str) -> Self {
        let config =
            Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        let agent = config.timeout_global(Some(Duration::from_secs(120))).build().into();
        Self { agent, base: base.into(), headers: Vec::new() }
    }

    /// A client that also sends this header.
    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(own, _)| own != name);
        client.headers.push((name.into(), value.into()));
        client
    }

    pub fn bearer(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub fn key(&self, key: &str) -> Self {
        self.with("x-api-key", key)
    }

    /// The same headers, sent to another server.
    pub fn at(&self, other: &Client) -> Self {
        Self { headers: self.headers.clone(), ..other.clone() }
    }

    pub fn get(&self, path: &str) -> Response {
        self.send("GET", path, Value::Null)
    }

    pub fn delete(&self, path: &str) -> Response {
        self.send("DELETE", path, Value::Null)
    }

    pub fn post(&self, path: &str, body: Value) -> Response {
        self.send("POST", path, body)
    }

    pub fn put(&self, path: &str, body: Value) -> Response {
        self.send("PUT", path, body)
    }

    pub fn patch(&self, path: &str, body: Value) -> Response {
        self.send("PATCH", path, body)
    }

    pub fn form(&self, path: &str, fields: &[(&str, &str)]) -> Response {
        self.raw(
            "POST",
            path,
            "application/x-www-form-urlencoded",
            &serde_urlencoded::to_string(fields).unwrap(),
        )
    }

    /// `Value::Null` sends no body.
    pub fn send(&self, method: &str, path: &str, body: Value) -> Response {
        self.try_send(method, path, body).unwrap()
    }

    pub fn try_send(&self, method: &str, path: &str, body: Value) -> Result<Response, ureq::Error> {
        self.exchange(
            method,
            path,
            (!body.is_null()).then(|| ("application/json", body.to_string())),
        )
    }

    pub fn raw(&self, method: &str, path: &str, media_type: &str, body: &str) -> Response {
        self.exchange(method, path, Some((media_type, body.into()))).unwrap()
    }

    fn exchange(
        &self,
        method: &str,
        path: &str,
        body: Option<(&str, String)>,
    ) -> Result<Response, ureq::Error> {
        let url =
            if path.starts_with("http") { path.into() } else { format!("{}{path}", self.base) };
        let request = Request::builder().method(method).uri(url);
        let request =
            self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = match body {
            Some((media_type, body)) => {
                self.agent.run(request.header("content-type", media_type).body(body)?)
            }
            None if matches!(method, "POST" | "PUT" | "PATCH") => self.agent.run(request.body("")?),
            None => self.agent.run(request.body(())?),
        };
        let (head, mut body) = response?.into_parts();
        Ok(Response {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string()?,
        })
    }
}

impl Response {
    /// Asserts the status, and returns the body as JSON, or null if it is not JSON.
    #[track_caller]
    pub fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    #[track_caller]
    pub fn fails(&self, status: u16, detail: &str) {
        assert_eq!(self.is(status)["detail"], detail);
    }

    #[track_caller]
    pub fn has_code(&self, status: u16, code: &str) {
        assert_eq!(self.is(status)["error"]["code"], code, "{}", self.text);
    }

    /// Asserts a 422 whose only complaint is about `source.field`.
    #[track_caller]
    pub fn blames(&self, source: &str, field: &str) {
        assert_eq!(
            super::Json::each(&self.is(422)["detail"], "loc"),
            serde_json::json!([[source, field]])
        );
    }

    #[track_caller]
    pub fn shows(&self, status: u16, text: &str) -> &Self {
        assert!(
            self.status == status && self.text.contains(text),
            "expected {status} with {text:?}: {} {}",
            self.status,
            self.text
        );
        self
    }

    /// Empty if the header is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| str::from_utf8(value.as_bytes()).unwrap())
    }

    pub fn next_page(&self) -> Option<String> {
        Some(self.header("link").strip_prefix('<')?.strip_suffix(">; rel=\"next\"")?.into())
    }
}
