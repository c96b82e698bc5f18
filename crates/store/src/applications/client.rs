//! The `client` column. Its fields are a stored format: each has a default, and none is renamed.

use doorward_domain::internal::{
    Algorithm, Client, ClientSecrets, GrantType, NoticeUri, RedirectUri, Registrar,
};
use doorward_domain::roles::PermissionName;
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};

use crate::values::{known, listed, micros, spaced, time};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ClientFields {
    post_logout_redirect_uris: String,
    backchannel_logout_uri: Option<String>,
    public: bool,
    consent: bool,
    permissions: String,
    id_token_algorithm: Option<String>,
    access_token_algorithm: Option<String>,
    secret_number: i32,
    secret: Option<String>,
    previous_secret: Option<(String, i64)>,
    edited_only_by_admins: bool,
}

impl ClientFields {
    pub(super) fn of(client: &Client) -> Self {
        let ClientSecrets { number, current, previous } = &client.secrets;
        Self {
            post_logout_redirect_uris: spaced(&client.post_logout_redirect_uris),
            backchannel_logout_uri: client.backchannel_logout_uri.as_ref().map(ToString::to_string),
            public: client.public,
            consent: client.consent,
            permissions: spaced(&client.permissions),
            id_token_algorithm: Some(client.id_token_algorithm.name().into()),
            access_token_algorithm: Some(client.access_token_algorithm.name().into()),
            secret_number: *number,
            secret: current.as_ref().map(ToString::to_string),
            previous_secret: previous.as_ref().map(|(it, until)| (it.to_string(), micros(*until))),
            edited_only_by_admins: client.registrar == Registrar::Admins,
        }
    }

    /// The fields that have columns of their own are left at their defaults.
    pub(super) fn into_client(self, expires_at: Option<i64>) -> Stored<Client> {
        let defaults = Client::default();
        let algorithm = |name: Option<String>, default| {
            name.map_or(Ok(default), |name| known(Algorithm::named(&name), "applications.client"))
        };
        Ok(Client {
            post_logout_redirect_uris: listed(
                &self.post_logout_redirect_uris,
                RedirectUri::from_stored,
            ),
            backchannel_logout_uri: self.backchannel_logout_uri.map(NoticeUri::from_stored),
            public: self.public,
            consent: self.consent,
            permissions: listed(&self.permissions, PermissionName::from_stored),
            id_token_algorithm: algorithm(self.id_token_algorithm, defaults.id_token_algorithm)?,
            access_token_algorithm: algorithm(
                self.access_token_algorithm,
                defaults.access_token_algorithm,
            )?,
            secrets: ClientSecrets {
                number: self.secret_number,
                current: self.secret.map(Digest::from_stored),
                previous: self
                    .previous_secret
                    .map(|(it, until)| (Digest::from_stored(it), time(until))),
            },
            registrar: match expires_at {
                Some(at) => Registrar::Itself { expires_at: time(at) },
                None if self.edited_only_by_admins => Registrar::Admins,
                None => Registrar::Editors,
            },
            ..defaults
        })
    }
}

/// One that this release does not know allows nothing.
pub(super) fn grant_types_in(text: &str) -> Vec<GrantType> {
    text.split_whitespace().filter_map(GrantType::named).collect()
}

/// For an export from before there was a provider.
pub(super) fn usual_grant_types() -> String {
    spaced(&Client::default().grant_types)
}

pub(super) fn no_fields() -> String {
    "{}".into()
}
