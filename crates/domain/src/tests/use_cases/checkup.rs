//! What the operator is told about the stored state.

use super::fixtures::{admin, moderator, permission_names};
use super::secrets::{under_another_key, used_database};
use crate::access::{Caller, Denial};
use crate::internal::{Backlog, Checkup, Concern, CookieReach, EntryPolicy, OriginPattern};
use crate::mocks::{signed_in, with_key};
use crate::tests::fixtures::{closed, enrolling, notes, only_at};
use crate::tests::scene::Scene;

const COOKIE: CookieReach =
    CookieReach { base_url: "https://auth.example.com", domain: Some("example.com") };

fn sound() -> Scene {
    Scene { accounts: vec![admin()], ..used_database() }
}

#[track_caller]
fn concerns(scene: Scene, cookie: CookieReach) -> Vec<Concern> {
    let (outcome, journal) = scene.run(|d| d.checkup().concerns(&Caller::operator(), cookie));
    assert_eq!(journal.steps, [""; 0]);
    outcome.unwrap()
}

#[test]
fn a_wrong_key_and_a_missing_admin_are_concerns() {
    assert_eq!(concerns(sound(), COOKIE), []);
    assert_eq!(concerns(under_another_key(sound()), COOKIE), [Concern::WrongSecretKey]);
    assert_eq!(concerns(under_another_key(Scene::with(&[])), COOKIE), [Concern::NoAdmin]);
}

#[test]
fn an_application_is_open_if_anyone_can_sign_up_and_newcomers_have_what_it_demands() {
    let open = EntryPolicy::default;
    for (demanded, entry, needs_approval, is_open) in [
        ("", open(), false, true),
        ("notes:use", open(), false, true),
        ("vault:use", open(), false, false),
        ("", closed(), false, false),
        ("", only_at(&["example.com"]), false, false),
        ("", open(), true, false),
    ] {
        let application = notes(demanded, &[]);
        let concern = Concern::OpenToAnyone(vec![application.slug.clone()]);
        let mut scene = Scene { applications: vec![application], ..sound().under(entry) };
        scene.mocks.policy.require_approval = needs_approval;
        let user = scene.roles.iter_mut().find(|role| role.name.as_str() == "user").unwrap();
        user.permissions = permission_names(&["notes:use"]);

        assert_eq!(
            concerns(scene, COOKIE),
            Vec::from_iter(is_open.then_some(concern)),
            "{demanded}"
        );
    }
}

#[test]
fn an_origin_that_the_cookie_does_not_reach_is_a_concern() {
    for (base_url, domain, origin, is_reached) in [
        ("https://auth.example.com", Some("example.com"), "https://*.example.com", true),
        ("https://auth.example.com", Some("example.com"), "https://badexample.com", false),
        ("https://auth.example.com", Some("example.com"), "http://notes.example.com", false),
        ("http://auth.example.com", Some("example.com"), "https://example.com", true),
        ("https://example.com/auth", None, "https://example.com:8443", true),
        ("https://example.com", None, "https://notes.example.com", false),
    ] {
        let origin = OriginPattern::parse(origin).unwrap();
        let mut application = notes("notes:use", &[]);
        application.origins = vec![origin.clone()];
        let concern = Concern::OutOfCookiesReach(application.slug.clone(), origin);
        let scene = Scene { applications: vec![application], ..sound() };

        let expected = Vec::from_iter((!is_reached).then_some(concern));
        assert_eq!(concerns(scene, CookieReach { base_url, domain }), expected);
    }
}

#[test]
fn mail_is_a_concern_once_an_attempt_has_failed() {
    for (queued, deferred, failed, is_concern) in
        [(5, 0, 0, false), (5, 1, 0, true), (0, 0, 1, true)]
    {
        let backlog = Backlog { queued, deferred, failed, last_error: None };
        let mut scene = sound();
        scene.later.mail_records.expect_backlog().return_const(Ok(backlog.clone()));

        let expected = Vec::from_iter(is_concern.then_some(Concern::UndeliveredMail(backlog)));
        assert_eq!(concerns(scene, COOKIE), expected);
    }
}

#[test]
fn only_a_full_admin_sees_the_concerns() {
    assert!(Checkup::is_open_to(&signed_in(&admin())));
    assert!(Checkup::is_open_to(&with_key(&admin(), Some(&["read"]))));
    for caller in [
        signed_in(&moderator(&["users:read", "users:write", "doorward:applications:read"])),
        with_key(&admin(), Some(&["audit:read"])),
        enrolling(&admin()),
    ] {
        let (outcome, journal) = sound().run(|d| d.checkup().concerns(&caller, COOKIE));

        assert_eq!(outcome, Err(Denial::Lacks("admin".into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn a_database_is_unused_until_it_is_tied_to_a_key() {
    for (scene, is_unused) in
        [(Scene::with(&[]), true), (under_another_key(used_database()), false)]
    {
        assert_eq!(scene.run(|d| d.checkup().is_unused()).0, Ok(is_unused));
    }
}

#[test]
fn the_key_can_be_examined_alone() {
    for (scene, concern) in [
        (used_database(), None),
        (under_another_key(used_database()), Some(Concern::WrongSecretKey)),
    ] {
        assert_eq!(scene.run(|d| d.checkup().concern_about_key()).0, Ok(concern));
    }
}
