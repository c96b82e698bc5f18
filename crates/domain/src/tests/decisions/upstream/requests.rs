//! What is sent to a provider.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::{ExposeSecret, SecretString};
use serde_json::json;

use crate::internal::ProviderKind::{Apple, GitHub, GitLab, Google, Microsoft, Oidc};
use crate::internal::{Endpoints, Fetch, IdentityProvider};
use crate::mocks::NOW;
use crate::model::upstream::TripSecrets;
use crate::roles::BuiltInRole::Auditor;
use crate::tests::fixtures::{company, discovery, mapping_staff_to, preset, query_of};

const BASE_URL: &str = "https://auth.example.com";
const REDIRECT_URI: &str = "https%3A%2F%2Fauth.example.com%2Foauth%2Fcallback%2Fcompany";

fn endpoints() -> Endpoints {
    Endpoints::discovered(&company(), &discovery()).unwrap()
}

fn secrets() -> TripSecrets {
    TripSecrets {
        state: "s".into(),
        nonce: "n".into(),
        verifier: "v".into(),
        challenge: "c".into(),
    }
}

fn url(provider: &IdentityProvider, endpoints: &Endpoints, afresh: bool) -> String {
    provider.authorization_url(endpoints, BASE_URL, &secrets(), afresh)
}

#[test]
fn the_browser_takes_a_state_a_nonce_and_a_challenge_and_no_plus_sign() {
    assert_eq!(
        url(&company(), &endpoints(), false),
        format!(
            "https://id.example.com/authorize?response_type=code&client_id=doorward\
             &redirect_uri={REDIRECT_URI}&scope=openid%20email%20profile\
             &state=s&nonce=n&code_challenge=c&code_challenge_method=S256"
        )
    );
}

#[test]
fn an_endpoint_keeps_its_own_query() {
    let authorization = "https://id.example.com/authorize?policy=1".into();
    let query = query_of(&url(&company(), &Endpoints { authorization, ..endpoints() }, false));
    assert_eq!([&query["policy"], &query["response_type"]], ["1", "code"]);
}

#[test]
fn each_kind_is_asked_afresh_in_words_that_it_knows() {
    for (kind, prompt) in [
        (Oidc, Some("login")),
        (Microsoft, Some("login")),
        (GitLab, Some("login")),
        (Google, Some("select_account")),
        (GitHub, Some("select_account")),
        (Apple, None),
    ] {
        let asked = |afresh| query_of(&url(&preset(kind), &endpoints(), afresh)).remove("prompt");
        assert_eq!((asked(true).as_deref(), asked(false)), (prompt, None), "{kind:?}");
    }
}

#[test]
fn apple_is_asked_to_post_its_answer() {
    assert_eq!(query_of(&url(&preset(Apple), &endpoints(), false))["response_mode"], "form_post");
}

#[test]
fn the_scopes_are_those_chosen_or_the_kinds_own_with_groups_where_they_are_mapped() {
    let mapping = |kind| mapping_staff_to(Auditor, preset(kind));
    let choosing =
        |kind, scope: &str| IdentityProvider { scopes: vec![scope.into()], ..preset(kind) };
    for (provider, has_groups_scope, expected) in [
        (preset(Oidc), true, "openid email profile"),
        (mapping(Oidc), true, "openid email profile groups"),
        (mapping(Oidc), false, "openid email profile"),
        (preset(GitHub), false, "read:user user:email"),
        (mapping(GitHub), false, "read:user user:email read:org"),
        (preset(Apple), false, "name email"),
        (choosing(Oidc, "email"), false, "openid email"),
        (choosing(Oidc, "openid"), false, "openid"),
        (choosing(GitHub, "user"), false, "user"),
    ] {
        let endpoints = Endpoints { has_groups_scope, ..endpoints() };
        assert_eq!(query_of(&url(&provider, &endpoints, false))["scope"], expected);
    }
}

#[test]
fn the_clients_secret_goes_escaped_into_either_the_header_or_the_form() {
    let basic = format!("Basic {}", BASE64_STANDARD.encode("doorward:a%3Ab"));
    let start =
        format!("grant_type=authorization_code&code=k&redirect_uri={REDIRECT_URI}&code_verifier=v");
    for (secret, posts_secret, header, rest) in [
        (Some("a:b"), false, Some(basic.as_str()), ""),
        (Some("a:b"), true, None, "&client_id=doorward&client_secret=a%3Ab"),
        (None, false, None, "&client_id=doorward"),
    ] {
        let endpoints = Endpoints { posts_secret, ..endpoints() };
        let secret = secret.map(SecretString::from);

        let Fetch { url, authorization, form } =
            company().token_request(&endpoints, BASE_URL, &secrets(), secret.as_ref(), "k");

        assert_eq!(url, "https://id.example.com/token");
        assert_eq!(authorization.as_ref().map(ExposeSecret::expose_secret), header);
        assert_eq!(form.unwrap().expose_secret(), format!("{start}{rest}"));
    }
}

#[test]
fn apples_secret_is_from_the_team_about_the_client_and_lasts_five_minutes() {
    let apple = IdentityProvider { team_id: Some("T1".into()), ..preset(Apple) };
    assert_eq!(
        apple.apple_secret_claims(NOW),
        json!({
            "iss": "T1",
            "sub": "doorward",
            "aud": "https://appleid.apple.com",
            "iat": NOW.timestamp(),
            "exp": NOW.timestamp() + 300,
        })
    );
}
