use std::collections::BTreeMap;

use super::{Client, PASSWORD, Response};

/// A client that keeps cookies and sends forms as a browser does, without being one.
pub struct Visitor {
    client: Client,
    pub cookies: BTreeMap<String, String>,
}

impl Visitor {
    pub fn new(server: &Client) -> Self {
        Self { client: server.with("accept", "text/html"), cookies: BTreeMap::new() }
    }

    pub fn signed_in(server: &Client, name: &str) -> Self {
        let mut visitor = Self::new(server);
        visitor.submit("/account/sign-in", &[("username", name), ("password", PASSWORD)]).is(303);
        visitor
    }

    /// A client that sends all of the present cookies, whatever their paths.
    pub fn client(&self) -> Client {
        let pairs = self.cookies.iter().map(|(name, value)| format!("{name}={value}"));
        self.client.with("cookie", &Vec::from_iter(pairs).join("; "))
    }

    pub fn get(&mut self, path: &str) -> Response {
        self.keeping_cookies(self.client().get(path))
    }

    /// Loads `path`, and posts `fields` back to it with the page's token.
    pub fn submit(&mut self, path: &str, fields: &[(&str, &str)]) -> Response {
        let token = self.get(path).field("csrf");
        self.post(path, &token, fields)
    }

    pub fn post(&mut self, path: &str, token: &str, fields: &[(&str, &str)]) -> Response {
        self.keeping_cookies(self.client().form(path, &[&[("csrf", token)], fields].concat()))
    }

    fn keeping_cookies(&mut self, response: Response) -> Response {
        for line in response.headers.get_all("set-cookie") {
            match line.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap() {
                (name, "") => self.cookies.remove(name),
                (name, value) => self.cookies.insert(name.into(), value.into()),
            };
        }
        response
    }
}

impl Response {
    /// The value of a page's hidden field.
    #[track_caller]
    pub fn field(&self, name: &str) -> String {
        let found = self.text.split_once(&format!("name=\"{name}\" value=\""));
        found
            .unwrap_or_else(|| panic!("no field {name}: {} {}", self.status, self.text))
            .1
            .split('"')
            .next()
            .unwrap()
            .into()
    }
}
