//! The part of an application's form that is about OpenID Connect.

use doorward_domain::internal::{
    Algorithm, Client, ClientChanges, GrantType, NoticeUri, RedirectUri,
};
use doorward_domain::roles::{PermissionName, RoleName};
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use doorward_texts::{Text, text};

use crate::form::{Field, Values};

/// An unticked box sends nothing, so this tells a form that has these fields from one that lacks them.
const PRESENT: &str = "has_client_fields";

pub(super) fn fields() -> Vec<Field> {
    let grant_type = |each: &GrantType| {
        let meaning = match each {
            GrantType::AuthorizationCode => text!("client-grant-code"),
            GrantType::RefreshToken => text!("client-grant-refresh"),
            GrantType::ClientCredentials => text!("client-grant-credentials"),
            GrantType::DeviceCode => text!("client-grant-device"),
        };
        (short_name(each).into(), meaning)
    };
    let algorithms =
        || Algorithm::ALL.iter().map(|each| (each.name(), Text::verbatim(each.name())));
    vec![
        Field::heading(text!("client-heading")),
        Field::hidden(PRESENT),
        Field::lines("redirect_uris", text!("client-redirect-uris"))
            .optional()
            .hint(text!("client-redirect-uris-hint")),
        Field::lines("post_logout_redirect_uris", text!("client-post-logout-uris"))
            .optional()
            .hint(text!("client-post-logout-uris-hint")),
        Field::text("backchannel_logout_uri", text!("client-notice-uri"), "off")
            .optional()
            .hint(text!("client-notice-uri-hint")),
        Field::text("groups", text!("client-groups"), "off")
            .optional()
            .hint(text!("client-groups-hint")),
        Field::switch("public", text!("client-public")).hint(text!("client-public-hint")),
        Field::switch("consent", text!("client-consent")),
        Field::checkboxes(
            "grant_types",
            text!("client-grant-types"),
            GrantType::ALL.iter().map(grant_type).collect(),
        ),
        Field::text("client_permissions", text!("client-permissions"), "off")
            .optional()
            .hint(text!("client-permissions-hint")),
        Field::select("id_token_algorithm", text!("client-id-token-algorithm"), algorithms()),
        Field::select(
            "access_token_algorithm",
            text!("client-access-token-algorithm"),
            algorithms(),
        ),
    ]
}

pub(super) fn values(client: &Client) -> Values {
    fn joined(items: &[impl ToString], gap: &str) -> String {
        Vec::from_iter(items.iter().map(ToString::to_string)).join(gap)
    }
    let ticked = |is_on| if is_on { "true" } else { "" };
    let mut values = Values::of([
        (PRESENT, "true"),
        ("redirect_uris", &joined(&client.redirect_uris, "\n")),
        ("post_logout_redirect_uris", &joined(&client.post_logout_redirect_uris, "\n")),
        (
            "backchannel_logout_uri",
            client.backchannel_logout_uri.as_ref().map_or("", NoticeUri::as_str),
        ),
        ("groups", &joined(&client.groups, " ")),
        ("public", ticked(client.public)),
        ("consent", ticked(client.consent)),
        ("client_permissions", &joined(&client.permissions, " ")),
        ("id_token_algorithm", client.id_token_algorithm.name()),
        ("access_token_algorithm", client.access_token_algorithm.name()),
    ]);
    values
        .0
        .extend(client.grant_types.iter().map(|it| ("grant_types".into(), short_name(it).into())));
    values
}

pub(super) fn changes(values: &Values) -> Result<ClientChanges, Invalid> {
    if values.filled(PRESENT).is_none() {
        return Ok(ClientChanges::default());
    }
    // A URL may have a comma in it.
    let uris = |name| each(values.get(name).split_whitespace(), RedirectUri::parse);
    let names = |name| values.get(name).split([' ', ',']).filter(|word| !word.is_empty());
    parse_fields! {
        redirect_uris = uris("redirect_uris"),
        post_logout_redirect_uris = uris("post_logout_redirect_uris"),
        backchannel_logout_uri = optional(&values.filled("backchannel_logout_uri"), NoticeUri::parse),
        groups = each(names("groups"), RoleName::parse),
        grant_types = each(values.all("grant_types"), GrantType::parse),
        client_permissions = each(names("client_permissions"), PermissionName::parse),
        id_token_algorithm = optional(&values.filled("id_token_algorithm"), Algorithm::parse),
        access_token_algorithm = optional(&values.filled("access_token_algorithm"), Algorithm::parse),
    }
    Ok(ClientChanges {
        redirect_uris: Some(redirect_uris),
        post_logout_redirect_uris: Some(post_logout_redirect_uris),
        backchannel_logout_uri: Some(backchannel_logout_uri),
        groups: Some(groups),
        public: Some(values.has("public")),
        grant_types: Some(grant_types),
        consent: Some(values.has("consent")),
        permissions: Some(client_permissions),
        id_token_algorithm,
        access_token_algorithm,
    })
}

/// Without the URN that the device flow's name starts with.
pub(super) fn short_name(grant_type: &GrantType) -> &'static str {
    grant_type.name().rsplit(':').next().unwrap_or_default()
}

fn each<'a, T>(
    texts: impl Iterator<Item = &'a str>,
    parse: fn(&str) -> Result<T, Problem>,
) -> Result<Vec<T>, Problem> {
    texts.map(parse).collect()
}
