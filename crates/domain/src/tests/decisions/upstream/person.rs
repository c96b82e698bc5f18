//! What each kind of provider says about a person.

use serde_json::{Value, json};

use crate::internal::ProviderKind::{self, Apple, GitLab, Google, Microsoft, Oidc};
use crate::internal::{IdentityProvider, Method};
use crate::model::upstream::Person;
use crate::roles::BuiltInRole::Auditor;
use crate::tests::fixtures::{company, mapping_staff_to, patched, preset};

fn about_subject(claims: &Value) -> Value {
    patched(json!({"sub": "s-1"}), claims)
}

fn read(provider: &IdentityProvider, token: &Value) -> Person {
    Person::of_claims(provider, &about_subject(token), &Value::Null).unwrap()
}

fn names(person: &Person) -> (&str, &str) {
    (person.first_name.as_str(), person.last_name.as_str())
}

#[test]
fn each_kind_answers_for_an_address_in_its_own_way() {
    for (kind, claims, is_verified) in [
        (Oidc, json!({"email_verified": true}), true),
        (Oidc, json!({}), false),
        (GitLab, json!({"email_verified": false}), false),
        (Apple, json!({"email_verified": "true"}), true),
        (Apple, json!({"email_verified": "false"}), false),
        (Google, json!({"email_verified": true}), false),
        (Google, json!({"email_verified": true, "hd": "example.com"}), true),
        (Google, json!({"email_verified": false, "hd": "example.com"}), false),
        (Google, json!({"email_verified": true, "email": "ann@GMail.com"}), true),
        (Google, json!({"email_verified": true, "email": "ann@notgmail.com"}), false),
        (Microsoft, json!({"email_verified": true}), false),
        (Microsoft, json!({"xms_edov": "1"}), true),
    ] {
        let person = read(&preset(kind), &patched(json!({"email": "ann@example.com"}), &claims));
        assert_eq!(person.verified_email().is_some(), is_verified, "{kind:?} {claims}");
    }
}

#[test]
fn userinfo_verifies_only_the_address_that_it_names_itself() {
    let token = about_subject(&json!({"email": "ann@example.com"}));
    for (address, is_verified) in [("ann@example.com", true), ("eve@example.com", false)] {
        let userinfo = about_subject(&json!({"email": address, "email_verified": true}));
        let person = Person::of_claims(&company(), &token, &userinfo).unwrap();
        assert_eq!(
            (person.label().as_str(), person.is_email_verified),
            ("ann@example.com", is_verified)
        );
    }
}

#[test]
fn a_person_needs_one_usable_subject() {
    for (subject, userinfo) in [
        (json!(null), Value::Null),
        (json!(""), Value::Null),
        (json!("a\0b"), Value::Null),
        (json!("s".repeat(301)), Value::Null),
        (json!("s-1"), json!({"sub": "s-2"})),
    ] {
        let person = Person::of_claims(&company(), &json!({"sub": subject}), &userinfo);
        assert!(person.is_err(), "{person:?}");
    }
}

#[test]
fn microsofts_subject_is_one_within_its_tenant() {
    let subject = |kind: ProviderKind| read(&preset(kind), &json!({"tid": "t-1"})).subject;
    assert_eq!([Microsoft, Oidc].map(subject), ["t-1/s-1", "s-1"]);
}

#[test]
fn what_doorward_would_not_take_is_left_out() {
    let claims = json!({"email": "no address", "preferred_username": "a\0b", "given_name": "a\0b"});
    assert_eq!(read(&company(), &claims), read(&company(), &json!({})));
}

#[test]
fn the_parts_of_a_name_come_before_the_whole() {
    for (claims, expected) in [
        (json!({"name": "Ann Lee"}), ("Ann", "Lee")),
        (json!({"name": "Lee Ann", "given_name": "Ann", "family_name": "Lee"}), ("Ann", "Lee")),
        (json!({"name": "Ann Lee", "given_name": "Ann"}), ("Ann", "")),
    ] {
        assert_eq!(names(&read(&company(), &claims)), expected, "{claims}");
    }
}

#[test]
fn only_the_name_is_taken_from_what_apple_sends_unsigned() {
    let user = json!({"name": {"firstName": "Ann", "lastName": "Lee"}, "email": "eve@example.com"});
    let person = read(&preset(Apple), &json!({})).named_by_apple(&user.to_string());
    assert_eq!((names(&person), &person.email), (("Ann", "Lee"), &None));
}

#[test]
fn groups_are_read_from_the_claim_or_the_path_that_the_record_names() {
    let table: [(&str, Value, &[&str]); 5] = [
        ("groups", json!({"groups": ["a", 1, "b"]}), &["a", "b"]),
        ("groups", json!({"groups": "a"}), &["a"]),
        ("roles", json!({"groups": ["a"]}), &[]),
        ("realm.roles", json!({"realm": {"roles": ["a"]}}), &["a"]),
        ("https://example.com/groups", json!({"https://example.com/groups": ["a"]}), &["a"]),
    ];
    for (claim, token, expected) in table {
        let provider = IdentityProvider { groups_claim: claim.into(), ..company() };
        assert_eq!(read(&provider, &token).groups, expected, "{token}");
    }
}

#[test]
fn a_sign_in_is_two_factors_if_the_token_says_so_and_the_record_believes_it() {
    for (trust_amr, amr, expected) in [
        (true, json!(["pwd", "mfa"]), Method::UpstreamTwoFactors),
        (true, json!(["pwd", "otp"]), Method::Upstream),
        (false, json!(["pwd", "mfa"]), Method::Upstream),
    ] {
        let provider = IdentityProvider { trust_amr, ..company() };
        assert_eq!(read(&provider, &json!({"amr": amr})).method, expected, "{amr}");
    }
}

#[test]
fn userinfo_is_asked_only_where_it_could_add_something() {
    let whole = json!({"name": "Ann", "email_verified": true});
    let mapping = || mapping_staff_to(Auditor, company());
    for (provider, changes, is_asked) in [
        (company(), json!({}), false),
        (company(), json!({"name": null}), true),
        (preset(GitLab), json!({"email_verified": null}), true),
        (preset(Microsoft), json!({"email_verified": null}), false),
        (mapping(), json!({}), true),
        (mapping(), json!({"groups": []}), false),
    ] {
        let token = patched(whole.clone(), &changes);
        assert_eq!(Person::needs_userinfo(&provider, &token), is_asked, "{token}");
    }
}

#[test]
fn github_names_a_person_by_id_and_their_groups_by_organization_and_team() {
    let user = json!({"id": 7, "login": "ann"});
    let team = json!({"organization": {"login": "company"}, "slug": "staff"});
    let person = Person::of_github(&user, &[], &[json!({"login": "company"})], &[team]).unwrap();

    assert_eq!((person.subject.as_str(), person.label().as_str()), ("7", "ann"));
    assert_eq!(person.groups, ["company", "company/staff"]);
    assert!(Person::of_github(&json!({"login": "ann"}), &[], &[], &[]).is_err());
}

#[test]
fn of_githubs_addresses_a_verified_one_comes_before_the_primary() {
    for ([first, primary], expected) in [
        ([true, true], ("primary@example.com", true)),
        ([true, false], ("first@example.com", true)),
        ([false, false], ("primary@example.com", false)),
    ] {
        let emails = [
            json!({"email": "first@example.com", "verified": first}),
            json!({"email": "primary@example.com", "verified": primary, "primary": true}),
        ];
        let person = Person::of_github(&json!({"id": 7}), &emails, &[], &[]).unwrap();
        assert_eq!((person.label().as_str(), person.is_email_verified), expected);
    }
}
