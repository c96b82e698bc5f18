//! The profile's part of a form, which owners and admins fill in alike.

use doorward_domain::accounts::{
    Account, AccountChanges, AvatarUrl, PersonName, PhoneNumber, ProfileChanges, Username,
};
use doorward_domain::internal::FieldRule;
use doorward_domain::{Invalid, optional, parse_fields};
use doorward_texts::text;

use crate::form::{Field, Values};

/// `autocomplete` maps each field's purpose to what the browser is told.
pub(crate) fn fields(autocomplete: fn(&'static str) -> &'static str) -> Vec<Field> {
    let fields = [
        ("first_name", text!("field-first-name"), "given-name"),
        ("last_name", text!("field-last-name"), "family-name"),
        ("username", text!("field-username"), "username"),
        ("phone_number", text!("field-phone"), "tel"),
        ("avatar_url", text!("field-picture"), "photo"),
    ];
    fields
        .map(|(name, label, purpose)| Field::text(name, label, autocomplete(purpose)).optional())
        .into()
}

pub(crate) fn values(account: &Account) -> Values {
    Values::of([
        ("first_name", account.first_name.as_str()),
        ("last_name", account.last_name.as_str()),
        ("email", account.email.as_ref().map_or("", |email| email.as_str())),
        ("username", account.username.as_ref().map_or("", Username::as_str)),
        ("phone_number", account.profile.phone_number.as_ref().map_or("", PhoneNumber::as_str)),
        ("avatar_url", account.profile.avatar_url.as_ref().map_or("", AvatarUrl::as_str)),
    ])
}

/// No change removes an address or a username, so a form that blanks one must not seem to be saved.
pub(crate) fn require_kept(
    account: &Account,
    submitted: &Values,
    names: &[&str],
) -> Result<(), Invalid> {
    let stored = values(account);
    match names
        .iter()
        .find(|name| stored.filled(name).is_some() && submitted.filled(name).is_none())
    {
        Some(name) => Err(FieldRule::NotRemovable.broken().at(*name)),
        None => Ok(()),
    }
}

pub(crate) fn changes(values: &Values) -> Result<AccountChanges, Invalid> {
    parse_fields! {
        first_name = PersonName::parse(values.get("first_name")).map(Some),
        last_name = PersonName::parse(values.get("last_name")).map(Some),
        username = optional(&values.filled("username"), Username::parse),
        phone_number = optional(&values.filled("phone_number"), PhoneNumber::parse).map(Some),
        avatar_url = optional(&values.filled("avatar_url"), AvatarUrl::parse).map(Some),
    }
    let profile = ProfileChanges { phone_number, avatar_url, ..ProfileChanges::default() };
    Ok(AccountChanges { first_name, last_name, username, profile, ..AccountChanges::default() })
}
