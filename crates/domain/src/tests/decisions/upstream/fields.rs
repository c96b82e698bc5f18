//! Making and changing a provider's record.

use crate::internal::{FieldRule, IdentityProvider, ProviderFields, ProviderKind};
use crate::mocks::{NOW, role};
use crate::roles::BuiltInRole::Auditor;
use crate::tests::decisions::fixtures::assert_parses;
use crate::tests::fixtures::{ISSUER, company, company_fields, mapping_staff_to};
use crate::{Invalid, Problem};

fn made(fields: ProviderFields) -> Result<IdentityProvider, Invalid> {
    fields.parse()?.to_provider(company().id, &[role(Auditor)], NOW)
}

fn changed(fields: ProviderFields) -> Result<IdentityProvider, Invalid> {
    fields.parse()?.applied_to(company(), &[role(Auditor)])
}

fn text(text: &str) -> Option<String> {
    Some(text.into())
}

fn nothing() -> ProviderFields {
    ProviderFields::default()
}

/// With a client's id and secret, and nothing else.
fn of_kind(kind: &str) -> ProviderFields {
    ProviderFields { kind: text(kind), name: None, issuer: None, ..company_fields() }
}

fn staff_as(roles: &[&str]) -> Option<Vec<(String, String)>> {
    Some(roles.iter().map(|role| ("staff".into(), role.to_string())).collect())
}

#[test]
fn a_new_record_is_on_and_is_trusted_with_nothing_more() {
    assert_eq!(made(company_fields()), Ok(company()));
}

#[test]
fn a_preset_brings_its_name_slug_and_issuer() {
    let provider = made(of_kind("github")).unwrap();
    assert_eq!(
        (provider.kind, provider.name.as_str(), provider.slug.as_str(), provider.issuer.as_str()),
        (ProviderKind::GitHub, "GitHub", "github", "https://github.com")
    );
}

#[test]
fn any_other_issuer_needs_a_name_a_url_and_a_client() {
    let Invalid(problems) = made(nothing()).unwrap_err();
    assert_eq!(
        Vec::from_iter(problems.iter().map(|it| &it.field)),
        ["name", "issuer", "client_id"]
    );
}

#[test]
fn an_issuer_is_a_safe_url_without_a_query_or_what_people_paste_after_it() {
    let parse = |issuer: &str| {
        let provider = changed(ProviderFields { issuer: text(issuer), ..nothing() });
        provider.map(|it| it.issuer).map_err(|mut invalid| invalid.0.remove(0).problem)
    };
    let broken = || Err(FieldRule::Issuer.broken());
    assert_parses(
        parse,
        &[
            (" https://ID.example.com/ ", Ok(ISSUER)),
            ("https://id.example.com/.well-known/openid-configuration", Ok(ISSUER)),
            ("http://127.0.0.1:9000/realm", Ok("http://127.0.0.1:9000/realm")),
            ("http://id.example.com", broken()),
            ("https://id.example.com?tenant=1", broken()),
            ("https://ann@id.example.com", broken()),
            ("id.example.com", broken()),
        ],
    );
}

#[test]
fn each_kind_has_the_fields_that_it_needs_and_no_others() {
    let missing = |field| Some(Problem::Missing.at(field));
    for (fields, expected) in [
        (ProviderFields { client_secret: None, ..company_fields() }, None),
        (ProviderFields { client_secret: None, ..of_kind("gitlab") }, None),
        (ProviderFields { client_secret: None, ..of_kind("google") }, missing("client_secret")),
        (of_kind("apple"), missing("team_id")),
        (ProviderFields { team_id: text("T1"), ..of_kind("apple") }, missing("key_id")),
        (
            ProviderFields { key_id: text("K1"), ..of_kind("google") },
            Some(FieldRule::AppleOnly.broken().at("key_id")),
        ),
        (of_kind("other"), Some(FieldRule::ProviderKind.broken().at("kind"))),
    ] {
        assert_eq!(made(fields).err(), expected);
    }
}

#[test]
fn microsofts_groups_and_factors_are_believed_only_of_ones_own_tenant() {
    for (tenant, is_shared) in [("common", true), ("Organizations", true), ("t-1", false)] {
        let issuer = Some(format!("https://login.microsoftonline.com/{tenant}/v2.0"));
        let base = ProviderFields { issuer, ..of_kind("microsoft") };
        for (fields, field) in [
            (ProviderFields { trust_amr: Some(true), ..base.clone() }, "trust_amr"),
            (ProviderFields { group_roles: staff_as(&["auditor"]), ..base }, "group_roles"),
        ] {
            let refused = is_shared.then(|| FieldRule::OwnTenant.broken().at(field));
            assert_eq!(made(fields).err(), refused, "{tenant}");
        }
    }
}

#[test]
fn a_change_leaves_what_it_does_not_name_and_never_the_kind_or_the_slug() {
    let fixed = |field| Err(FieldRule::Fixed.broken().at(field));
    for (fields, expected) in [
        (ProviderFields { kind: text("oidc"), slug: text("company"), ..nothing() }, Ok(company())),
        (
            ProviderFields { admit_all: Some(true), ..nothing() },
            Ok(IdentityProvider { admit_all: true, ..company() }),
        ),
        (ProviderFields { kind: text("gitlab"), ..nothing() }, fixed("kind")),
        (ProviderFields { slug: text("other"), ..nothing() }, fixed("slug")),
    ] {
        assert_eq!(changed(fields), expected);
    }
}

#[test]
fn a_scope_is_one_word_of_ascii() {
    for (scope, is_good) in [("read:org", true), ("two words", false), ("grüße", false)] {
        let outcome = changed(ProviderFields { scopes: Some(vec![scope.into()]), ..nothing() });
        assert_eq!(outcome.err(), (!is_good).then(|| FieldRule::Scope.broken().at("scopes")));
    }
}

#[test]
fn mappings_name_roles_that_exist_and_are_kept_once() {
    let mapped = |roles| changed(ProviderFields { group_roles: staff_as(roles), ..nothing() });
    assert_eq!(mapped(&["auditor", "auditor"]), Ok(mapping_staff_to(Auditor, company())));
    assert_eq!(mapped(&["other"]), Err(Problem::UnknownRole("other".into()).at("group_roles")));
}

#[test]
fn a_mapping_is_split_at_its_last_equals_sign() {
    let split = ProviderFields::split_group_role;
    assert_eq!(split("cn=staff = auditor"), Ok(("cn=staff".into(), "auditor".into())));
    assert_eq!(split("staff"), Err(FieldRule::GroupRole.broken()));
}
