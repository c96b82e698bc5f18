use crate::internal::*;
use crate::mocks::NOW;
use crate::model::provider::permissions_asked;
use crate::roles::PermissionName;
use crate::secrets::Digest;
use crate::tests::fixtures::{CALLBACK, client, parameters};

#[test]
fn a_redirect_uri_is_a_whole_url_that_leads_to_an_application() {
    for fit in [
        "https://a.example/b?c=d",
        "http://intranet:3000",
        "app.example:/back",
        "app.example:///back",
        "vscode://a/b",
    ] {
        assert_eq!(RedirectUri::parse(fit).unwrap().as_str(), fit);
    }
    for unfit in [
        "https://a.example/back,https://b.example/back",
        "/back",
        "a.example/back",
        "localhost:3000/back",
        "https:a.example",
        "https://a.example/#b",
        "https://*.a.example/",
        "https://user@a.example/",
        "https://a.example/b c",
        "https://a.example\\b",
        "https://é.example/",
        "HTTPS://a.example/",
        "javascript:alert(1)",
        "JavaScript:alert(1)",
        "data:text/html,a",
        "file:///etc/passwd",
    ] {
        assert!(RedirectUri::parse(unfit).is_err(), "{unfit}");
    }
}

#[test]
fn a_redirect_uri_matches_letter_by_letter_but_for_a_loopback_port() {
    for (registered, requested, matches) in [
        ("https://a.example/b", "https://a.example/b", true),
        ("https://a.example/b", "https://a.example/b/", false),
        ("https://a.example/b", "https://A.example/b", false),
        ("https://a.example/b", "https://a.example:443/b", false),
        ("http://127.0.0.1/b", "http://127.0.0.1:5000/b", true),
        ("http://localhost:1/b", "http://localhost/b", true),
        ("http://[::1]:1", "http://[::1]:2", true),
        ("http://127.0.0.1/b", "http://localhost/b", false),
        ("http://127.0.0.1/b", "http://127.0.0.1:5000/c", false),
        ("http://127.0.0.1/b", "http://127.0.0.10/b", false),
        ("http://localhost/b", "http://localhost.evil.example/b", false),
        ("http://localhost/b", "http://localhost:1@evil.example/b", false),
        ("http://localhost/b", "http://localhost:+1/b", false),
        ("https://localhost:1/b", "https://localhost:2/b", false),
    ] {
        let found = RedirectUri::parse(registered).unwrap().matching(requested);
        assert_eq!(
            found.map(|uri| uri.to_string()),
            matches.then(|| requested.into()),
            "{requested}"
        );
    }
}

#[test]
fn an_answer_keeps_the_query_that_its_redirect_uri_has() {
    let uri = RedirectUri::parse("https://a.example/?b=c").unwrap();
    assert_eq!(
        uri.with_query(&[("state", "d e+&".into())]),
        "https://a.example/?b=c&state=d%20e%2B%26"
    );
}

#[test]
fn a_description_keeps_to_the_characters_that_a_header_can_quote() {
    assert_eq!(ErrorCode::InvalidRequest.because("a \"b\" \\ é\r\n").description, "a ?b? ? ???");
}

#[test]
fn a_code_takes_its_redirect_uri_and_a_verifier_exactly_if_it_had_a_challenge() {
    let challenge = Some(Challenge::from_stored("AQI".into()));
    for (challenge, uri, verifier, passes) in [
        (None, Some(CALLBACK), None, true),
        (None, None, None, false),
        (None, Some(CALLBACK), Some("0102"), false),
        (challenge.clone(), Some(CALLBACK), Some("0102"), true),
        (challenge.clone(), Some(CALLBACK), Some("0103"), false),
        (challenge, Some(CALLBACK), None, false),
    ] {
        let terms = CodeTerms {
            redirect_uri: RedirectUri::parse(CALLBACK).unwrap(),
            challenge,
            nonce: None,
        };
        let verifier = verifier.map(|hash| Digest::from_stored(hash.into()));
        assert_eq!(
            terms.check(uri, verifier.as_ref()).is_ok(),
            passes,
            "{terms:?} {uri:?} {verifier:?}"
        );
    }
}

#[test]
fn a_client_asks_for_all_of_its_permissions_or_some_of_them() {
    let permissions = ["a", "b"].map(|name| PermissionName::parse(name).unwrap()).into();
    let client = Client { permissions, ..client().client };
    let asked = ["", "b", "openid", "openid a", "a c"].map(|scope| {
        permissions_asked(&client, &parameters(&[("scope", scope)])).ok().map(|names| names.len())
    });
    assert_eq!(asked, [Some(2), Some(1), Some(2), Some(1), None]);
}

#[test]
fn a_client_that_turns_public_loses_its_secrets_and_cannot_act_for_itself() {
    let secrets = ClientSecrets::default().replaced_by(Digest::from_stored("a".into()), None, NOW);
    let before = Client { secrets, ..Client::default() };
    let public = ClientChanges { public: Some(true), ..Default::default() };
    let after = public.clone().applied_to(before.clone()).unwrap();
    assert_eq!(after.secrets, ClientSecrets { number: 1, current: None, previous: None });
    let machine = ClientChanges { grant_types: Some(vec![GrantType::ClientCredentials]), ..public };
    assert_eq!(
        machine.applied_to(before),
        Err(FieldRule::PublicMachine.broken().at("grant_types"))
    );
}

#[test]
fn a_user_code_is_read_however_it_is_typed() {
    let code = UserCode::from_random([0xff; 16]);
    assert_eq!(UserCode::parse(&format!(" {code} ").to_lowercase().replace('-', "–")), Some(code));
    assert_eq!(
        ["BCDF-GHJ", "BCDF-GHJA", "BCDF-GHJKL", "ééééé"].map(UserCode::parse),
        [const { None }; 4]
    );
}

#[test]
fn what_an_application_is_used_for_follows_from_its_uris_and_grant_types() {
    use GrantType::{AuthorizationCode, ClientCredentials, DeviceCode};
    for (has_redirect_uris, has_origins, grant_types, expected) in [
        (false, true, &[AuthorizationCode][..], Usage::Gate),
        (false, false, &[AuthorizationCode], Usage::Gate),
        (true, true, &[AuthorizationCode, ClientCredentials], Usage::SignIn),
        (false, false, &[DeviceCode], Usage::SignIn),
        (false, true, &[ClientCredentials], Usage::Service),
        (false, false, &[ClientCredentials], Usage::Machine),
    ] {
        assert_eq!(Usage::of(has_redirect_uris, has_origins, grant_types), expected);
    }
}
