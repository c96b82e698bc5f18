//! The claims of an ID token.

use serde_json::{Value, json};

use crate::internal::ProviderKind::{self, Apple, Google, Microsoft, Oidc};
use crate::mocks::NOW;
use crate::model::upstream::{Expected, check_id_token, time_of_proof};
use crate::tests::decisions::fixtures::{HOUR, at};
use crate::tests::fixtures::{ISSUER, id_claims, patched, preset};

/// The claim that is wrong in a good token after `changes`.
fn wrong_claim(kind: ProviderKind, issuer: &str, changes: &Value) -> Option<String> {
    let expected = Expected { provider: &preset(kind), issuer, nonce: "n-1", now: NOW };
    let cause = check_id_token(&patched(id_claims("n-1"), changes), &expected).err()?;
    Some(cause.strip_prefix("the ID token has a wrong or no ").unwrap().into())
}

#[track_caller]
fn assert_wrong_claims(table: &[(Value, Option<&str>)]) {
    for (changes, expected) in table {
        assert_eq!(wrong_claim(Oidc, ISSUER, changes).as_deref(), *expected, "{changes}");
    }
}

fn time(seconds: i64) -> i64 {
    at(seconds).timestamp()
}

#[test]
fn none_of_the_required_claims_may_be_missing() {
    let required = ["iss", "aud", "exp", "iat", "nonce"];
    assert_wrong_claims(&required.map(|name| (json!({name: null}), Some(name))));
}

#[test]
fn a_token_must_be_for_this_client_and_this_trip() {
    assert_wrong_claims(&[
        (json!({}), None),
        (json!({"aud": ["doorward"]}), None),
        (json!({"aud": "other"}), Some("aud")),
        (json!({"aud": ["doorward", "other"]}), Some("azp")),
        (json!({"aud": ["doorward", "other"], "azp": "doorward"}), None),
        (json!({"azp": "other"}), Some("azp")),
        (json!({"nonce": "n-2"}), Some("nonce")),
    ]);
}

#[test]
fn a_token_is_fresh_by_a_clock_that_may_be_two_minutes_off() {
    assert_wrong_claims(&[
        (json!({"exp": time(-119)}), None),
        (json!({"exp": time(-120)}), Some("exp")),
        (json!({"exp": time(60).to_string()}), Some("exp")),
        (json!({"iat": time(120)}), None),
        (json!({"iat": time(121)}), Some("iat")),
        (json!({"iat": time(1 - HOUR)}), None),
        (json!({"iat": time(-HOUR)}), Some("iat")),
        (json!({"nbf": time(120)}), None),
        (json!({"nbf": time(121)}), Some("nbf")),
    ]);
}

#[test]
fn the_issuer_is_spelled_as_discovered_but_for_googles_bare_host_and_microsofts_tenant() {
    let any_tenant = "https://id.example.com/{tenantid}";
    let first_tenant = "https://id.example.com/t-1";
    for (kind, issuer, claims, holds) in [
        (Oidc, ISSUER, json!({"iss": "https://id.example.com/"}), false),
        (Apple, ISSUER, json!({"iss": "id.example.com"}), false),
        (Google, ISSUER, json!({"iss": "id.example.com"}), true),
        (Google, ISSUER, json!({"iss": ISSUER}), true),
        (Microsoft, any_tenant, json!({"iss": first_tenant, "tid": "t-1"}), true),
        (Microsoft, any_tenant, json!({"iss": first_tenant, "tid": "t-2"}), false),
        (Microsoft, any_tenant, json!({"iss": any_tenant}), false),
        (
            Microsoft,
            first_tenant,
            json!({"iss": "https://id.example.com/t-2", "tid": "t-2"}),
            false,
        ),
    ] {
        let wrong = wrong_claim(kind, issuer, &claims);
        assert_eq!(wrong.as_deref(), (!holds).then_some("iss"), "{kind:?} {claims}");
    }
}

#[test]
fn a_proof_was_made_now_unless_the_token_says_that_it_was_clearly_earlier() {
    for (auth_time, expected) in [
        (json!(null), NOW),
        (json!(time(HOUR)), NOW),
        (json!(time(-120)), NOW),
        (json!(time(-121)), at(-121)),
        (json!(-1e300), at(-NOW.timestamp())),
    ] {
        assert_eq!(time_of_proof(&json!({"auth_time": auth_time}), NOW), expected, "{auth_time}");
    }
}
