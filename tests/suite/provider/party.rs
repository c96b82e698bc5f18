//! The two sides that the provider talks to: an application, and a person's browser.

use std::collections::BTreeMap;

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use jsonwebtoken::jwk::JwkSet;
use jsonwebtoken::{DecodingKey, Validation};

use crate::harness::*;

pub const CALLBACK: &str = "https://app.example.com/callback";
pub const AFTER_LOGOUT: &str = "https://app.example.com/bye";
pub const ALL_SCOPES: &str = "openid profile email phone groups";

/// The example in RFC 7636.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
pub const PKCE: [(&str, &str); 2] = [
    ("code_challenge", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"),
    ("code_challenge_method", "S256"),
];

pub type Fields<'a> = &'a [(&'a str, &'a str)];

#[derive(Clone)]
pub struct Party {
    pub id: String,
    /// Empty for a public client.
    pub secret: String,
    pub server: Client,
}

impl Party {
    /// `fields` go beside, or in place of, [`CALLBACK`] and [`AFTER_LOGOUT`].
    pub fn add(world: &World, name: &str, fields: Value) -> Self {
        let mut body = json!({"name": name, "redirect_uris": [CALLBACK], "post_logout_redirect_uris": [AFTER_LOGOUT]});
        body.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        Self::of(world, &world.admin.post("/api/v1/admin/applications", body).is(201))
    }

    pub fn of(server: &Client, registered: &Value) -> Self {
        let secret = registered["client_secret"].as_str().unwrap_or_default().into();
        Self { id: registered.text("client_id"), secret, server: server.clone() }
    }

    /// Its path in the main API.
    pub fn path(&self) -> String {
        format!("/api/v1/admin/applications/{}", self.id)
    }

    /// An ordinary authorization request, with `changes`. An empty value leaves a parameter out.
    pub fn query(&self, changes: Fields) -> String {
        let mut fields = BTreeMap::from([
            ("client_id", self.id.as_str()),
            ("redirect_uri", CALLBACK),
            ("response_type", "code"),
            ("scope", "openid"),
            ("state", "the state"),
        ]);
        fields.extend(changes.iter().copied());
        fields.retain(|_, value| !value.is_empty());
        serde_urlencoded::to_string(fields).unwrap()
    }

    pub fn request(&self, changes: Fields) -> String {
        format!("/oauth/authorize?{}", self.query(changes))
    }

    #[track_caller]
    pub fn code(&self, tab: &mut Tab, changes: Fields) -> String {
        tab.open(&self.request(changes)).answer().text("code")
    }

    /// The whole flow, for a browser that needs no page.
    #[track_caller]
    pub fn tokens(&self, tab: &mut Tab, changes: Fields) -> Value {
        self.redeem(&self.code(tab, changes), &[]).is(200)
    }

    /// Posts to `/oauth/<endpoint>`, with the secret by HTTP Basic if there is one.
    pub fn call(&self, endpoint: &str, fields: Fields) -> Response {
        let path = format!("/oauth/{endpoint}");
        if self.secret.is_empty() {
            return self.server.form(&path, &[&[("client_id", &*self.id)], fields].concat());
        }
        let basic = BASE64_STANDARD.encode(format!("{}:{}", self.id, self.secret));
        self.server.with("authorization", &format!("Basic {basic}")).form(&path, fields)
    }

    pub fn redeem(&self, code: &str, changes: Fields) -> Response {
        let mut fields = BTreeMap::from([
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", CALLBACK),
        ]);
        fields.extend(changes.iter().copied());
        self.call("token", &Vec::from_iter(fields))
    }

    pub fn refresh(&self, tokens: &Value) -> Response {
        self.call(
            "token",
            &[("grant_type", "refresh_token"), ("refresh_token", &tokens.text("refresh_token"))],
        )
    }

    pub fn own_token(&self, fields: Fields) -> Response {
        self.call("token", &[&[("grant_type", "client_credentials")], fields].concat())
    }

    pub fn userinfo(&self, tokens: &Value) -> Response {
        self.server.bearer(&tokens.text("access_token")).get("/oauth/userinfo")
    }

    #[track_caller]
    pub fn introspect(&self, token: &str) -> Value {
        self.call("introspect", &[("token", token)]).is(200)
    }

    /// Whether the tokens work, on which userinfo and both introspections must agree.
    #[track_caller]
    pub fn has_access(&self, tokens: &Value) -> bool {
        let is_active = |kind| self.introspect(&tokens.text(kind))["active"] == true;
        let works = self.userinfo(tokens).status == 200;
        assert_eq!([is_active("access_token"), is_active("refresh_token")], [works; 2]);
        works
    }

    /// The claims of a token that the published keys vouch for, with its header under `header`.
    #[track_caller]
    pub fn verified(&self, token: &str) -> Value {
        let keys: JwkSet = serde_json::from_value(self.server.get("/oauth/jwks").is(200)).unwrap();
        let header = jsonwebtoken::decode_header(token).unwrap();
        let key = DecodingKey::from_jwk(keys.find(header.kid.as_ref().unwrap()).unwrap()).unwrap();
        let mut validation = Validation::new(header.alg);
        validation.validate_exp = false;
        validation.validate_aud = false;
        let mut claims: Value = jsonwebtoken::decode(token, &key, &validation).unwrap().claims;
        claims["header"] = json!(header);
        claims
    }

    #[track_caller]
    pub fn id_token(&self, tokens: &Value) -> Value {
        self.verified(&tokens.text("id_token"))
    }
}

/// A browser that follows redirects for as long as they stay at Doorward.
pub struct Tab {
    pub visitor: Visitor,
    base: String,
    /// Of the last request.
    pub url: String,
    last: Option<Response>,
}

impl Tab {
    pub fn new(server: &Client) -> Self {
        Self {
            visitor: Visitor::new(server),
            base: server.base.clone(),
            url: String::new(),
            last: None,
        }
    }

    pub fn signed_in(server: &Client, email: &str) -> Self {
        Self { visitor: Visitor::signed_in(server, email), ..Self::new(server) }
    }

    pub fn open(&mut self, url: &str) -> &mut Self {
        self.url = url.into();
        let response = self.visitor.get(url);
        self.follow(response)
    }

    /// Sends the present page's form.
    #[track_caller]
    pub fn submit(&mut self, fields: Fields) -> &mut Self {
        let token = self.page().field("csrf");
        let response = self.visitor.post(&self.url, &token, fields);
        self.follow(response)
    }

    #[track_caller]
    pub fn sign_in(&mut self, email: &str) -> &mut Self {
        assert!(self.url.contains("/sign-in"), "not at the sign-in page: {}", self.url);
        self.submit(&[("username", email), ("password", PASSWORD)])
    }

    #[track_caller]
    pub fn allow(&mut self) -> &mut Self {
        self.page().shows(200, "Allow");
        self.submit(&[("decision", "allow")])
    }

    pub fn sign_out(&mut self) {
        let token = self.visitor.get("/account").field("csrf");
        self.visitor.post("/account/sign-out", &token, &[]).is(303);
    }

    pub fn is_signed_in(&mut self) -> bool {
        self.visitor.get("/account").status == 200
    }

    pub fn page(&self) -> &Response {
        self.last.as_ref().unwrap()
    }

    /// Where the browser has been sent, away from Doorward.
    #[track_caller]
    pub fn destination(&self) -> &str {
        assert_eq!(self.page().status, 303, "{} {}", self.url, self.page().text);
        self.page().header("location")
    }

    /// The query with which the browser has been sent away.
    #[track_caller]
    pub fn answer(&self) -> Value {
        let query = self.destination().split_once('?').unwrap().1;
        json!(serde_urlencoded::from_str::<BTreeMap<String, String>>(query).unwrap())
    }

    #[track_caller]
    pub fn is_refused(&self, error: &str, cause: &str) {
        let answer = self.answer();
        answer.has(json!({"error": error}));
        assert!(
            answer.text("error_description").contains(cause) && answer["code"].is_null(),
            "{answer}"
        );
    }

    pub fn follow(&mut self, response: Response) -> &mut Self {
        let location = response.header("location").to_owned();
        if location.starts_with('/') || location.starts_with(&self.base) {
            return self.open(&location);
        }
        self.last = Some(response);
        self
    }
}

impl Response {
    /// Asserts an error in the protocol's form, whose description has `cause` in it.
    #[track_caller]
    pub fn refuses(&self, status: u16, error: &str, cause: &str) {
        let body = self.is(status);
        assert!(body["error"] == error && body.text("error_description").contains(cause), "{body}");
    }
}
