use super::*;
use crate::roles::PermissionName;
use crate::tests::scene::payload_of;

fn redeem(scene: Scene, code: &str) -> (Provided<IssuedTokens>, Journal) {
    let fields = [("grant_type", "authorization_code"), ("code", code), ("redirect_uri", CALLBACK)];
    scene.provide(|it| it.exchange(&from_notes(&fields)))
}

fn refresh(scene: Scene, generation: i32) -> (Provided<IssuedTokens>, Journal) {
    scene.provide(|it| {
        it.exchange(&from_notes(&[
            ("grant_type", "refresh_token"),
            ("refresh_token", &handle(generation)),
        ]))
    })
}

fn unredeemed() -> Scene {
    scene().edit(|it| it.provider.grants[0].generation = 0)
}

#[test]
fn a_code_becomes_three_tokens_each_signed_by_its_own_key() {
    let (tokens, journal) = redeem(unredeemed(), &handle(0));
    let IssuedTokens { access, refresh, id, .. } = tokens.unwrap();
    assert_eq!(journal.steps, ["advance grant to 1", "commit"]);
    assert_eq!(refresh.unwrap().expose(), handle(1));
    assert!(access.expose().starts_with("at+jwt.") && access.expose().ends_with(".ec"));
    let id = id.unwrap();
    assert!(id.expose().ends_with(".rsa"));
    let claims = payload_of(id.expose()).unwrap();
    assert_eq!(
        [&claims["nonce"], &claims["sid"], &claims["amr"]],
        [&json!("n-1"), &json!(visit().id), &json!(["pwd"])]
    );
}

#[test]
fn a_used_code_ends_its_grant_and_so_does_losing_the_race_for_it() {
    let mut racing = unredeemed();
    racing.later.grants.expect_advance().return_const(Ok(false));
    for scene in [scene(), racing] {
        let (outcome, journal) = redeem(scene, &handle(0));
        assert_eq!(refusal(outcome), ErrorCode::InvalidGrant);
        journal.includes(&["end grant", "audit authorization_code_reused", "commit"]);
    }
}

#[test]
fn a_refresh_token_is_no_code_and_a_forged_one_ends_nothing() {
    for code in [handle(1), handle(1).replacen("-1.", "-0.", 1), "other".into()] {
        let (outcome, journal) = redeem(scene(), &code);
        assert_eq!(refusal(outcome), ErrorCode::InvalidGrant);
        assert_eq!(journal.steps, ["audit client_refused", "commit"]);
    }
    assert_eq!(refusal(refresh(unredeemed(), 0).0), ErrorCode::InvalidGrant);
}

#[test]
fn a_retry_gets_the_same_successor_and_an_older_token_ends_the_grant() {
    let at_three = || scene().edit(|it| it.provider.grants[0].generation = 3);
    let (tokens, journal) = refresh(at_three(), 2);
    assert_eq!(tokens.unwrap().refresh.unwrap().expose(), handle(3));
    journal.lacks("advance");
    refresh(at_three(), 1).1.includes(&["end grant", "audit refresh_token_reused", "commit"]);
}

#[test]
fn a_refresh_is_refused_once_anything_that_it_rests_on_is_gone() {
    let losses: [fn(&mut Scene); 6] = [
        |it| it.accounts[1].disabled = true,
        |it| it.accounts.truncate(1),
        |it| it.notes().demand.permission = PermissionName::parse("notes:use").ok(),
        |it| it.notes().demand.second_factor = true,
        |it| it.provider.grants[0].expires_at = NOW,
        |it| it.provider.visits[0].application = Uuid::nil(),
    ];
    for lose in losses {
        let (outcome, journal) = refresh(scene().edit(lose), 1);
        assert_eq!(refusal(outcome), ErrorCode::InvalidGrant);
        assert_eq!(journal.steps, ["audit client_refused", "commit"]);
    }
}

#[test]
fn only_offline_access_extends_the_session() {
    let offline =
        || scene().edit(|it| it.provider.grants[0].scopes = Scopes::parse("offline_access"));
    assert_eq!(refresh(offline(), 1).1.sessions[0].expires_at, NOW + TimeDelta::days(30));
    assert!(refresh(scene(), 1).1.sessions.is_empty());
}
