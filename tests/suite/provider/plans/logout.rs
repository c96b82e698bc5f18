//! RP-initiated logout.

use crate::harness::*;
use crate::provider::Stage;
use crate::provider::party::*;

const BACK: (&str, &str) = ("post_logout_redirect_uri", AFTER_LOGOUT);

on_both_engines!(
    a_valid_hint_signs_out_and_leads_back,
    without_a_valid_hint_and_a_registered_uri_the_person_is_asked_and_not_sent_back,
    a_hint_alone_signs_out_and_stays,
);

pub(super) fn request(fields: Fields) -> String {
    format!("/oauth/logout?{}", serde_urlencoded::to_string(fields).unwrap())
}

fn a_valid_hint_signs_out_and_leads_back(engine: Engine) {
    let Stage { world, notes, ann, .. } = Stage::new(&engine);
    for (state, query) in [("a b", "?state=a%20b"), ("", "")] {
        let mut tab = Tab::signed_in(&world, &ann.email);
        let tokens = notes.tokens(&mut tab, &[]);
        world.home.advance(1800);
        let posted = world.form(
            "/oauth/logout",
            &[("id_token_hint", &tokens.text("id_token")), BACK, ("state", state)],
        );
        assert_eq!(tab.follow(posted).destination(), format!("{AFTER_LOGOUT}{query}"));
        tab.open(&notes.request(&[("prompt", "none")])).is_refused("login_required", "");
        assert!(!notes.has_access(&tokens));
    }
}

fn without_a_valid_hint_and_a_registered_uri_the_person_is_asked_and_not_sent_back(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let tokens = notes.tokens(&mut tab, &[]);
    let hint = tokens.text("id_token");
    let parts = Vec::from_iter(hint.split('.'));
    let unsigned = format!("eyJhbGciOiJub25lIn0.{}.", parts[1]);
    let edited = format!("{}.e30.{}", parts[0], parts[2]);
    let access_token = tokens.text("access_token");
    let with_query = format!("{AFTER_LOGOUT}?foo=bar");
    let cases: [(Fields, u16); 9] = [
        (&[], 200),
        (&[("state", "s")], 200),
        (&[BACK, ("client_id", &notes.id)], 200),
        (&[BACK, ("id_token_hint", &unsigned)], 400),
        (&[BACK, ("id_token_hint", &edited)], 400),
        (&[BACK, ("id_token_hint", &access_token)], 400),
        (&[BACK, ("id_token_hint", &hint), ("client_id", "another")], 400),
        (&[("id_token_hint", &hint), ("post_logout_redirect_uri", CALLBACK)], 400),
        (&[("id_token_hint", &hint), ("post_logout_redirect_uri", &with_query)], 400),
    ];
    for (fields, status) in cases {
        let mut tab = Tab::signed_in(&world, &ann.email);
        tab.open(&request(fields)).page().shows(status, "Sign out?");
        assert!(tab.is_signed_in(), "{fields:?}");
        tab.submit(&[]).page().shows(200, "Sign in");
        assert!(!tab.is_signed_in(), "{fields:?}");
        assert_eq!(tab.open(&request(fields)).page().status, status, "signed out: {fields:?}");
    }
    assert!(notes.has_access(&tokens));
}

fn a_hint_alone_signs_out_and_stays(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    let hint = notes.tokens(&mut tab, &[]).text("id_token");
    world.home.advance(86_400);
    tab.open(&request(&[("id_token_hint", &hint)])).page().shows(200, "Sign in");
    assert!(!tab.is_signed_in());
}

#[test]
fn someone_elses_id_token_signs_nobody_out_unasked() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let mut other = Tab::signed_in(&world, &world.user("bob").email);
    let hint = notes.tokens(&mut other, &[]).text("id_token");
    tab.open(&request(&[("id_token_hint", &hint), BACK])).page().shows(200, "Sign out?");
    tab.visitor.post(&tab.url.clone(), "no token", &[]).is(403);
    assert!(tab.is_signed_in());
    assert_eq!(tab.submit(&[]).destination(), AFTER_LOGOUT);
}
