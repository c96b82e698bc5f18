//! Stand-ins for authenticators and identity providers. Nobody forges a signature, so they have none.

use doorward_domain::Fault;
use doorward_domain::accounts::Account;
use doorward_domain::internal::{
    Fetch, Passkey, PasskeyKey, PasskeyState, Prompt, UpstreamClient, UpstreamSignatures, WebAuthn,
};
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Value, json};

pub(crate) const BASE_URL: &str = "https://doorward.example";
pub(crate) const CLIENT_ID: &str = "doorward";

/// At each, a person's subject is their name. Either verifies an e-mail address only for its holder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Provider {
    /// It is trusted with e-mail addresses, admits all its people, and allows them no other way in.
    Company,
    /// It is trusted with nothing.
    Public,
}

impl Provider {
    pub(crate) const ALL: [Self; 2] = [Self::Company, Self::Public];

    pub(crate) fn slug(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(crate) fn issuer(self) -> String {
        format!("https://{}.example", self.slug())
    }
}

/// A code is its own ID token, and that is its claims in JSON.
pub(crate) struct PlainProviders;

impl UpstreamClient for PlainProviders {
    fn fetch(&self, Fetch { url, form, .. }: &Fetch) -> Result<(u16, String), String> {
        let body = match (url.strip_suffix("/.well-known/openid-configuration"), form) {
            (Some(issuer), _) => json!({
                "issuer": issuer, "authorization_endpoint": issuer, "token_endpoint": issuer, "jwks_uri": issuer,
            }),
            (None, Some(form)) => json!({"id_token": field_in(form.expose_secret(), "code")}),
            (None, None) => json!({"keys": []}),
        };
        Ok((200, body.to_string()))
    }
}

impl UpstreamSignatures for PlainProviders {
    fn verify(&self, token: &str, _: &Value) -> Result<Value, String> {
        Ok(serde_json::from_str(token).unwrap())
    }

    fn sign(&self, _: &SecretString, _: &str, _: &Value) -> Result<SecretString, String> {
        panic!("neither provider is Apple")
    }
}

pub(crate) fn field_in(query: &str, name: &str) -> String {
    url::form_urlencoded::parse(query.as_bytes()).find(|(it, _)| it == name).unwrap().1.into()
}

/// A credential is its `id`, and whether it `verifies` its user.
pub(crate) struct PlainWebAuthn;

impl WebAuthn for PlainWebAuthn {
    fn ask_to_create(
        &self,
        domain: &str,
        _: &str,
        _: &Account,
        _: &[Passkey],
    ) -> Result<Prompt, Fault> {
        self.ask_to_sign(domain, &[])
    }

    fn check_created(
        &self,
        _: &str,
        _: &[String],
        _: &str,
        credential: &Value,
    ) -> Option<(PasskeyKey, PasskeyState)> {
        let credential_id = self.credential_id(credential)?;
        let key = PasskeyKey { credential_id, public_key: String::new(), transports: Vec::new() };
        Some((key, state_of(credential)))
    }

    fn ask_to_sign(&self, _: &str, _: &[Passkey]) -> Result<Prompt, Fault> {
        Ok(Prompt { public_key: Value::Null, state: String::new() })
    }

    fn credential_id(&self, credential: &Value) -> Option<String> {
        credential["id"].as_str().map(String::from)
    }

    fn check_signed(
        &self,
        _: &str,
        _: &[String],
        _: &str,
        credential: &Value,
        passkey: &Passkey,
    ) -> Option<PasskeyState> {
        (credential["id"] == passkey.key.credential_id).then(|| state_of(credential))
    }
}

fn state_of(credential: &Value) -> PasskeyState {
    PasskeyState { verified_user: credential["verifies"] == true, ..PasskeyState::default() }
}
