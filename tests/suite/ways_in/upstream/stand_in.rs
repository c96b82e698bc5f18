//! An identity provider on loopback, with the quirks of one preset. It refuses what the real one would.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::signature::KeyPair;
use base64::Engine as _;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD as BASE64};
use jsonwebtoken::{Algorithm, DecodingKey, Validation};

use crate::harness::authenticator::Key;
use crate::harness::web_server::{Asked, fields_in, serve};
use crate::harness::*;
use crate::ways_in::and;

pub const CLIENT: &str = "doorward-client";
/// With the characters that get lost when a header's secret is not escaped.
pub const CLIENT_SECRET: &str = "s3cret+/%:";
pub const TENANT: &str = "9122040d-6c67-4c5b-b112-36a304b66dad";
const ACCESS_TOKEN: &str = "upstream-access-token";

pub struct StandIn {
    state: Arc<Mutex<State>>,
}

pub struct State {
    pub kind: &'static str,
    pub url: String,
    pub now: i64,
    /// Who signs in next: the ID token's claims, or GitHub's answers by their path.
    pub person: Value,
    pub userinfo: Value,
    /// Laid over the ID token's header and over the discovery document.
    pub header: Value,
    pub document: Value,
    pub key: (String, Key),
    /// Signs in place of the published key.
    pub forger: Option<Key>,
    /// The end of a path, and what is answered there instead.
    pub trouble: Option<(&'static str, u16, String)>,
    pub requests: Vec<Asked>,
    apple_key: rcgen::KeyPair,
    /// Each with its request and its person.
    codes: HashMap<String, (Value, Value)>,
}

impl StandIn {
    pub fn start(kind: &'static str, now: i64) -> Self {
        let state = Arc::new(Mutex::new(State {
            kind,
            url: String::new(),
            now,
            person: Value::Null,
            userinfo: json!({}),
            header: json!({}),
            document: json!({}),
            key: ("first".into(), Key::rsa()),
            forger: None,
            trouble: None,
            requests: Vec::new(),
            apple_key: rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap(),
            codes: HashMap::new(),
        }));
        let own = state.clone();
        state.lock().unwrap().url = serve(move |asked| own.lock().unwrap().answer(asked));
        Self { state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// What an admin would enter.
    pub fn record(&self) -> Value {
        let state = self.state();
        let record = json!({"kind": state.kind, "issuer": state.url, "client_id": CLIENT, "client_secret": CLIENT_SECRET});
        and(
            &record,
            match state.kind {
                "oidc" => json!({"name": "Corp"}),
                "microsoft" => json!({"issuer": format!("{}/common/v2.0", state.url)}),
                "apple" => {
                    json!({"client_secret": state.apple_key.serialize_pem(), "team_id": "TEAM", "key_id": "KEY"})
                }
                _ => json!({}),
            },
        )
    }

    /// Signs `person` in at `url`, and returns where the browser goes next.
    pub fn approve(&self, url: &str, person: Value) -> String {
        let mut state = self.state();
        state.person = person;
        let request = fields_in(url.split_once('?').unwrap().1);
        let answer = serde_urlencoded::to_string(state.authorize(&request)).unwrap();
        format!("{}?{answer}", request.text("redirect_uri"))
    }
}

impl State {
    fn answer(&mut self, asked: Asked) -> (u16, String) {
        self.requests.push(asked.clone());
        if let Some((_, status, body)) =
            self.trouble.as_ref().filter(|(end, ..)| asked.path.ends_with(end))
        {
            return (*status, body.clone());
        }
        let has_token = asked.headers["authorization"] == format!("Bearer {ACCESS_TOKEN}");
        let (status, body) = match asked.path.rsplit('/').next().unwrap() {
            "authorize" => return (200, self.form_post(&asked.fields)),
            "openid-configuration" if self.kind != "github" => (200, self.discovery()),
            "keys" => (200, self.keys()),
            "token" => self
                .redeem(&asked)
                .map_or_else(|error| (400, json!({"error": error})), |it| (200, it)),
            "access_token" => return (200, self.redeem_at_github(&asked)),
            "userinfo" if has_token => {
                (200, and(&json!({"sub": self.person["sub"]}), self.userinfo.clone()))
            }
            _ if !has_token || asked.headers["user-agent"].is_null() => (403, json!({})),
            "user" => (200, self.person["user"].clone()),
            list => {
                let page: usize = asked.fields.text("page").parse().unwrap();
                (
                    200,
                    self.person[list]
                        .as_array()
                        .into_iter()
                        .flatten()
                        .skip((page - 1) * 2)
                        .take(2)
                        .cloned()
                        .collect(),
                )
            }
        };
        (status, body.to_string())
    }

    fn issuer(&self, tenant: &str) -> String {
        if self.kind == "microsoft" {
            format!("{}/{tenant}/v2.0", self.url)
        } else {
            self.url.clone()
        }
    }

    fn discovery(&self) -> Value {
        let at = |path| format!("{}/{path}", self.url);
        let document = json!({
            "issuer": self.issuer("{tenantid}"),
            "authorization_endpoint": at("authorize"),
            "token_endpoint": at("token"),
            "jwks_uri": at("keys"),
            "userinfo_endpoint": (self.kind != "apple").then(|| at("userinfo")),
        });
        and(&document, self.document.clone())
    }

    fn keys(&self) -> Value {
        let (kid, Key::Rsa(pair)) = &self.key else { unreachable!() };
        let modulus = BASE64.encode(pair.public_key().modulus().big_endian_without_leading_zero());
        json!({"keys": [{"kty": "oct", "kid": kid, "k": BASE64.encode(CLIENT_SECRET)}, {"kty": "RSA", "kid": kid, "use": "sig", "n": modulus, "e": "AQAB"}]})
    }

    fn authorize(&mut self, request: &Value) -> Vec<(&'static str, String)> {
        request.has(
            json!({"client_id": CLIENT, "response_type": "code", "code_challenge_method": "S256"}),
        );
        assert_eq!(request["response_mode"] == "form_post", self.kind == "apple");
        let code = uuid::Uuid::new_v4().to_string();
        self.codes.insert(code.clone(), (request.clone(), self.person.clone()));
        let user = self
            .person
            .get("user")
            .filter(|_| self.kind == "apple")
            .map(|user| ("user", user.to_string()));
        [("state", request.text("state")), ("code", code)].into_iter().chain(user).collect()
    }

    /// Apple's page, which posts the answer from its own site.
    fn form_post(&mut self, request: &Value) -> String {
        let inputs = self
            .authorize(request)
            .into_iter()
            .map(|(name, value)| format!("<input type=hidden name={name} value='{value}'>"));
        format!(
            "<form method=post action='{}'>{}<button>Allow</button></form>",
            request.text("redirect_uri"),
            String::from_iter(inputs)
        )
    }

    fn redeem(&mut self, asked: &Asked) -> Result<Value, &'static str> {
        if !self.knows_client(asked) {
            return Err("invalid_client");
        }
        let (request, person) =
            self.codes.remove(&asked.fields.text("code")).ok_or("invalid_grant")?;
        let challenge =
            BASE64.encode(digest(&SHA256, asked.fields.text("code_verifier").as_bytes()));
        if request["code_challenge"] != challenge
            || request["redirect_uri"] != asked.fields["redirect_uri"]
        {
            return Err("invalid_grant");
        }
        let usual = json!({"iss": self.issuer(TENANT), "aud": CLIENT, "nonce": request["nonce"], "iat": self.now, "exp": self.now + 300});
        let header = and(&json!({"alg": "RS256", "kid": self.key.0}), self.header.clone());
        let signed =
            [header, and(&usual, person)].map(|part| BASE64.encode(part.to_string())).join(".");
        let signature = match self.header["alg"].as_str() {
            Some("none") => Vec::new(),
            Some("HS256") => aws_lc_rs::hmac::sign(
                &aws_lc_rs::hmac::Key::new(aws_lc_rs::hmac::HMAC_SHA256, CLIENT_SECRET.as_bytes()),
                signed.as_bytes(),
            )
            .as_ref()
            .into(),
            _ => self.forger.as_ref().unwrap_or(&self.key.1).sign(signed.as_bytes()),
        };
        Ok(
            json!({"access_token": ACCESS_TOKEN, "id_token": format!("{signed}.{}", BASE64.encode(signature))}),
        )
    }

    /// Always with 200, and as a form unless JSON is asked for.
    fn redeem_at_github(&mut self, asked: &Asked) -> String {
        let answer = match self.redeem(asked) {
            Ok(_) => json!({"access_token": ACCESS_TOKEN}),
            Err("invalid_grant") => json!({"error": "bad_verification_code"}),
            Err(_) => json!({"error": "incorrect_client_credentials"}),
        };
        if asked.headers["accept"] == "application/json" {
            answer.to_string()
        } else {
            serde_urlencoded::to_string(answer).unwrap()
        }
    }

    fn knows_client(&self, Asked { fields, headers, .. }: &Asked) -> bool {
        match self.kind {
            "oidc" => {
                headers["authorization"]
                    == format!(
                        "Basic {}",
                        BASE64_STANDARD.encode(format!("{CLIENT}:s3cret%2B%2F%25%3A"))
                    )
            }
            "apple" => {
                let mut rules = Validation::new(Algorithm::ES256);
                rules.set_audience(&[&self.url]);
                rules.set_issuer(&["TEAM"]);
                (rules.sub, rules.validate_exp) = (Some(CLIENT.into()), false);
                let key = DecodingKey::from_ec_der(self.apple_key.public_key_raw());
                let secret =
                    jsonwebtoken::decode::<Value>(fields.text("client_secret"), &key, &rules);
                secret.is_ok_and(|it| {
                    it.header.kid.as_deref() == Some("KEY")
                        && it.claims["exp"].as_i64() > Some(self.now)
                })
            }
            _ => fields["client_id"] == CLIENT && fields["client_secret"] == CLIENT_SECRET,
        }
    }
}
