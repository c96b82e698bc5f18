//! Reading a discovery document, and telling whose an answer is.

use serde_json::{Value, json};

use crate::internal::ProviderKind::{GitLab, Microsoft};
use crate::internal::{Endpoints, IdentityProvider};
use crate::tests::fixtures::{ISSUER, company, discovery, patched, preset};

const ANY_TENANT: &str = "https://login.microsoftonline.com/{tenantid}/v2.0";

fn discovered(provider: &IdentityProvider, changes: &Value) -> Result<Endpoints, String> {
    Endpoints::discovered(provider, &patched(discovery(), changes))
}

#[test]
fn a_document_must_be_the_providers_own() {
    for (provider, issuer, is_own) in [
        (company(), ISSUER, true),
        (company(), "https://id.example.com/", true),
        (company(), "https://id.example.com/other", false),
        (company(), "https://other.example.com", false),
        (preset(Microsoft), ANY_TENANT, true),
        (preset(Microsoft), "https://other.example.com/{tenantid}/v2.0", false),
    ] {
        let spelled = discovered(&provider, &json!({"issuer": issuer})).ok().map(|it| it.issuer);
        assert_eq!(spelled.as_deref(), is_own.then_some(issuer), "{issuer}");
    }
}

#[test]
fn each_endpoint_is_a_plain_https_url_unless_it_stays_on_this_machine() {
    for name in ["authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"] {
        for (url, is_safe) in [
            ("https://other.example.com/a?b", true),
            ("http://localhost:9000/a", true),
            ("http://id.example.com/a", false),
            ("https://ann:secret@id.example.com/a", false),
            ("https://id.example.com/a#b", false),
            ("javascript:alert(1)", false),
        ] {
            let cause = format!("the discovery document has no https URL as {name}");
            let error = discovered(&company(), &json!({name: url})).err();
            assert_eq!(error, (!is_safe).then_some(cause), "{url}");
        }
    }
}

#[test]
fn only_userinfo_may_be_missing() {
    let without = |name: &str| discovered(&company(), &json!({name: null}));
    assert_eq!(without("userinfo_endpoint").unwrap().userinfo, None);
    for name in ["issuer", "authorization_endpoint", "token_endpoint", "jwks_uri"] {
        assert!(without(name).is_err(), "{name}");
    }
}

#[test]
fn the_secret_goes_into_the_form_for_a_preset_or_where_no_header_is_taken() {
    for (provider, methods, is_posted) in [
        (company(), json!(null), false),
        (company(), json!(["client_secret_post", "client_secret_basic"]), false),
        (company(), json!(["client_secret_post"]), true),
        (IdentityProvider { kind: GitLab, ..company() }, json!(["client_secret_basic"]), true),
    ] {
        let document = json!({"token_endpoint_auth_methods_supported": methods});
        assert_eq!(discovered(&provider, &document).unwrap().posts_secret, is_posted, "{methods}");
    }
}

#[test]
fn githubs_api_is_on_a_host_of_its_own_except_on_a_companys_server() {
    for (issuer, api) in [
        ("https://github.com", "https://api.github.com"),
        ("https://example.ghe.com", "https://api.example.ghe.com"),
        ("https://git.example.com", "https://git.example.com/api/v3"),
    ] {
        assert_eq!(Endpoints::of_github(issuer).userinfo.as_deref(), Some(api));
    }
}

#[test]
fn an_answer_names_no_other_issuer_and_names_its_own_if_that_was_promised() {
    let silent = discovered(&company(), &json!({})).unwrap();
    let promise = json!({"authorization_response_iss_parameter_supported": true});
    let naming = discovered(&company(), &promise).unwrap();
    let microsoft = discovered(&preset(Microsoft), &json!({"issuer": ANY_TENANT})).unwrap();
    let github = Endpoints::of_github("https://github.com");
    for (endpoints, named, expected) in [
        (&silent, None, true),
        (&silent, Some(ISSUER), true),
        (&silent, Some("https://other.example.com"), false),
        (&naming, None, false),
        (&naming, Some(ISSUER), true),
        (&microsoft, Some("https://login.microsoftonline.com/t-1/v2.0"), true),
        (&microsoft, Some("https://other.example.com/t-1/v2.0"), false),
        (&github, Some("https://github.com/login/oauth"), true),
    ] {
        assert_eq!(endpoints.could_have_sent(named), expected, "{named:?} at {}", endpoints.issuer);
    }
}
