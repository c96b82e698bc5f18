//! What an application learns of a person, in the ID token and in userinfo alike.

use serde_json::{Map, Value};

use super::{Scope, Scopes};
use crate::model::accounts::Account;
use crate::model::applications::Client;

/// A claim for which the account has no value is left out.
pub(crate) fn person_claims(
    account: &Account,
    client: &Client,
    scopes: &Scopes,
) -> Map<String, Value> {
    let mut claims = Map::new();
    let mut add = |name: &str, value: Value| {
        if !value.is_null() && value != "" {
            claims.insert(name.into(), value);
        }
    };
    add("sub", account.uuid.to_string().into());
    for scope in scopes.as_slice() {
        match scope {
            Scope::OpenId | Scope::OfflineAccess => {}
            Scope::Profile => {
                add("name", account.full_name().into());
                add("given_name", account.first_name.as_str().into());
                add("family_name", account.last_name.as_str().into());
                add("preferred_username", username(account, scopes).into());
                add("picture", account.profile.avatar_url.as_ref().map(|url| url.as_str()).into());
                add("updated_at", account.updated_at.timestamp().into());
            }
            Scope::Email => {
                let email = account.email.as_ref();
                add("email", email.map(|email| email.as_str()).into());
                add("email_verified", email.map(|_| account.email_confirmed).into());
            }
            Scope::Phone => {
                let number = account.profile.phone_number.as_ref();
                add("phone_number", number.map(|number| number.as_str()).into());
                add("phone_number_verified", number.map(|_| false).into());
            }
            Scope::Groups => {
                add("groups", client.groups_of(account).iter().map(ToString::to_string).collect());
            }
        }
    }
    claims
}

/// Many applications cannot do without one. No username has an `@`, so the two never collide.
fn username<'a>(account: &'a Account, scopes: &Scopes) -> Option<&'a str> {
    let email = account.confirmed_email().filter(|_| scopes.has(Scope::Email));
    account.username.as_ref().map(|name| name.as_str()).or(email.map(|email| email.as_str()))
}
