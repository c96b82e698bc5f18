//! Passkeys, and the site that they are for.

use serde_json::Value;
use url::{Host, Url};
use uuid::Uuid;

use crate::model::text::single_line;
use crate::model::{Problem, Timestamp};

/// For each account. A prompt lists them all.
pub const MAX_PASSKEYS: usize = 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Passkey {
    pub id: Uuid,
    /// The account's UUID, which is also what the authenticator knows it by.
    pub owner: Uuid,
    pub name: PasskeyName,
    pub key: PasskeyKey,
    pub state: PasskeyState,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

/// What an authenticator says once, when it makes a passkey.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PasskeyKey {
    /// In URL-safe Base64.
    pub credential_id: String,
    /// In a form that only the WebAuthn adapter reads.
    pub public_key: String,
    /// How a browser can reach the authenticator, such as `usb`.
    pub transports: Vec<String>,
}

/// What an authenticator says with each signature.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PasskeyState {
    pub verified_user: bool,
    pub may_be_synced: bool,
    pub is_synced: bool,
    pub counter: u32,
}

impl Passkey {
    /// Whether a signature is a whole sign-in. Whoever finds a security key can give it its first PIN,
    /// so it must also have verified its user when it was made.
    pub(crate) fn opens_alone(&self, shown: PasskeyState) -> bool {
        self.state.verified_user && shown.verified_user
    }
    /// The passkey after a signature, or `None` if it has been copied. Only one that stays on its
    /// device can show that: synced ones change their flags, and count as they like or not at all.
    pub(crate) fn used(&self, shown: PasskeyState, now: Timestamp) -> Option<Self> {
        let is_on_one_device = !self.state.may_be_synced && !shown.may_be_synced;
        let has_counted = self.state.counter > 0;
        if is_on_one_device && has_counted && shown.counter <= self.state.counter {
            return None;
        }
        let state = PasskeyState { verified_user: self.state.verified_user, ..shown };
        Some(Self { state, last_used_at: Some(now), ..self.clone() })
    }
}

text_value! {
    /// What its owner calls a passkey.
    PasskeyName
}

impl PasskeyName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 1, 100)?.into()))
    }

    /// For an optional field, where blank means absent.
    pub fn parse_or_default(text: Option<&str>) -> Result<Self, Problem> {
        Self::parse(text.filter(|text| !text.trim().is_empty()).unwrap_or("Passkey"))
    }
}

/// What a browser is asked to do, and what checks its answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Prompt {
    /// The options, in WebAuthn's JSON form.
    pub public_key: Value,
    pub state: String,
}

/// The domain that passkeys are made for, and the origins at which they may be used.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PasskeySite {
    pub domain: String,
    /// That of the pages, and then those of the operator's own front ends.
    origins: Vec<String>,
}

impl PasskeySite {
    /// `None` if the server is known only by an IP address, which WebAuthn refuses. For a loopback
    /// address, `localhost` stands in. `domain` is the host of `base_url` unless it is given.
    pub fn new(base_url: &str, domain: Option<&str>, front_ends: &[String]) -> Option<Self> {
        let mut url = Url::parse(base_url).ok()?;
        match url.host()? {
            Host::Domain(_) => {}
            Host::Ipv4(_) | Host::Ipv6(_) if is_loopback(&url) => {
                url.set_host(Some("localhost")).ok()?;
            }
            Host::Ipv4(_) | Host::Ipv6(_) => return None,
        }
        let domain = domain.or(url.host_str())?.to_owned();
        let front_ends = front_ends.iter().cloned();
        let origins = [url.origin().ascii_serialization()].into_iter().chain(front_ends).collect();
        Some(Self { domain, origins })
    }

    /// Where the pages can use passkeys.
    pub fn own_origin(&self) -> &str {
        &self.origins[0]
    }

    /// A challenge for the pages is good at no other origin.
    pub(crate) fn origins(&self, is_for_pages: bool) -> &[String] {
        if is_for_pages { &self.origins[..1] } else { &self.origins }
    }
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}
