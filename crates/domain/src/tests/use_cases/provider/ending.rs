//! Signing out, disconnecting, reviewing visits, and the notices that follow.

use super::*;
use crate::access::{Caller, Dialect};
use crate::accounts::Target;
use crate::mail::{MailError, MailStatus};
use crate::mocks::{session, signed_in, with_key};
use crate::model::tokens::Claims;
use crate::ports::outbound::MockOutbound;
use crate::roles::RoleName;
use crate::tests::scene::{payload_of, token_with};
use crate::tests::use_cases::fixtures::ANN;
use crate::tokens::{Token, TokenKind};
use crate::{Policy, Window};

const NOTES: ApplicationRef = ApplicationRef::Id(Uuid::from_u128(50));

fn notice() -> LogoutNotice {
    LogoutNotice::of(&visit(), Uuid::nil(), NOW)
}

#[test]
fn the_hint_of_this_very_session_signs_out_and_any_other_request_asks_first() {
    let hint = id_token();
    let request = parameters(&[
        ("id_token_hint", &hint),
        ("post_logout_redirect_uri", CALLBACK),
        ("state", "s"),
    ]);
    let end = |scene: Scene, request: &Parameters| {
        scene.provide(|it| {
            it.end_on_request(request, Some(&signed_in(&ann())), Choice::NotAsked).unwrap()
        })
    };
    let (step, journal) = end(scene(), &request);
    assert_eq!(step, Logout::Done(Some(format!("{CALLBACK}?state=s"))));
    journal.includes(&[
        "end a session of 2",
        "audit logout",
        "end visit",
        "queue notice",
        "commit",
    ]);

    let of_another_session = scene().edit(|it| it.provider.visits[0].session = Uuid::nil());
    for (step, journal) in [end(of_another_session, &request), end(scene(), &parameters(&[]))] {
        assert_eq!((step, journal.steps.len()), (Logout::Ask(None), 0));
    }
}

#[test]
fn each_change_that_could_end_a_visit_marks_it() {
    let operator = Caller::operator();
    let demand = ApplicationChanges { second_factor: Some(true), ..Default::default() };
    let rename =
        ApplicationChanges { name: ApplicationName::parse("Other").ok(), ..Default::default() };
    let (_, journal) = scene().run(|d| {
        d.set_banned(&operator, &ANN, true).unwrap();
        d.log_out(&signed_in(&admin())).unwrap();
        d.applications().update(&operator, &NOTES, rename).unwrap().unwrap();
        d.applications().update(&operator, &NOTES, demand).unwrap().unwrap();
        d.end_everyones_sessions().unwrap();
    });
    let expected = [
        Visits::OfAccount(ann().id),
        Visits::OfAccount(admin().id),
        Visits::ToApplication(client().id),
        Visits::All,
    ];
    assert_eq!(journal.marked, expected);
}

#[test]
fn a_review_keeps_a_visit_ends_it_or_tells_of_a_lost_group() {
    let review = |change: fn(&mut Scene)| {
        scene().edit(change).run(|d| d.logout_notices().review_visits().unwrap()).1.steps
    };
    assert_eq!(review(|_| {}), ["keep visit with 0 groups", "commit"]);
    assert_eq!(
        review(|it| it.accounts[1].disabled = true),
        ["end visit", "queue notice", "commit"]
    );
    assert_eq!(
        review(|it| it.notes().demand.second_factor = true),
        ["end visit", "queue notice", "commit"]
    );
    let with_group =
        |it: &mut Scene| it.provider.visits[0].groups.push(RoleName::parse("staff").unwrap());
    assert_eq!(review(with_group), ["keep visit with 0 groups", "queue notice", "commit"]);
    assert_eq!(review(|it| it.provider.visits.clear()), [""; 0]);
}

#[test]
fn signing_in_again_as_the_same_person_keeps_the_visits() {
    for (account, keeps_them) in [(ann(), true), (admin(), false)] {
        let later = crate::sessions::Session {
            id: Uuid::from_u128(9),
            ..session(&account, Dialect::Browser)
        };
        let cookie = token_with(&Claims::for_session(
            TokenKind::Browser,
            &account,
            &later,
            &Policy::default(),
        ));
        let (_, journal) = Scene { sessions: vec![later], ..scene() }.run(|d| {
            d.browser_sign_in(&origin())
                .succeed(&signed_in(&ann()), &Token::from_signed(cookie))
                .unwrap()
        });
        assert_eq!(journal.steps.contains(&"hand over visits".into()), keeps_them);
        journal.includes(&["end a session of 2", "audit logout", "commit"]);
    }
}

#[test]
fn a_person_sees_and_ends_their_connections_and_nobody_elses() {
    let connected = || {
        scene()
            .edit(|it| it.provider.connections.push(Connection::new(ann().uuid, client().id, NOW)))
    };
    let (page, _) = connected()
        .run(|d| d.connections().of_account(&signed_in(&ann()), &Target::Own, Window::ALL));
    assert_eq!(page.unwrap().items[0].1, client().name);

    let disconnect = |scene: Scene, caller: Caller, owner: Target| {
        scene.run(|d| d.connections().disconnect(&caller, &owner, &NOTES))
    };
    let (_, journal) = disconnect(connected(), signed_in(&ann()), Target::Own);
    assert_eq!(
        journal.steps,
        ["disconnect", "end visit", "queue notice", "audit application_disconnected", "commit"]
    );
    assert_eq!(
        disconnect(scene(), signed_in(&ann()), Target::Own).0,
        Ok(Err(ApplicationRefusal::NotConnected))
    );
    disconnect(connected(), signed_in(&ann()), ANN.into()).1.is_only_a_denial();
    disconnect(connected(), with_key(&ann(), Some(&["read"])), Target::Own).1.is_only_a_denial();
}

#[test]
fn a_notice_is_claimed_signed_and_posted_to_where_the_application_is_now() {
    let mut outbound = MockOutbound::new();
    let is_notice = |url: &str, _: &str, body: &str| {
        url == CALLBACK && payload_of(body).unwrap()["sid"] == json!(visit().id)
    };
    outbound
        .expect_post()
        .withf(is_notice)
        .once()
        .return_const(Err(MailError::Unavailable("down".into())));
    let attempt = |scene: Scene| {
        scene.edit(|it| it.provider.notices.push(notice())).run(|d| {
            let claimed =
                d.logout_notices().claim_for(&Recipients::Only(client().id)).unwrap().unwrap();
            d.logout_notices().deliver(&outbound, ISSUER, &claimed).unwrap().delivery
        })
    };
    let (delivery, _) = attempt(scene());
    assert_eq!(
        (delivery.status, delivery.attempts, delivery.error()),
        (MailStatus::Queued, 1, Some("down"))
    );
    let (delivery, _) = attempt(scene().edit(|it| it.notes().client.backchannel_logout_uri = None));
    assert_eq!(delivery.status, MailStatus::Cancelled);
}

#[test]
fn notices_are_read_and_retried_with_the_permissions_for_applications() {
    let failed = LogoutNotice {
        delivery: Delivery { status: MailStatus::Failed, ..notice().delivery },
        ..notice()
    };
    let (outcomes, journal) = scene().edit(|it| it.provider.notices.push(failed)).run(|d| {
        [signed_in(&admin()), signed_in(&ann())].map(|caller| {
            let listed = d.logout_notices().of_application(&caller, &NOTES, Window::ALL);
            let retried = d.logout_notices().send_failed_again(&caller, &NOTES);
            (listed.ok().map(|page| page.unwrap().items.len()), retried.ok().map(Result::unwrap))
        })
    });
    assert_eq!(outcomes, [(Some(1), Some(1)), (None, None)]);
    journal.includes(&["save notice as queued", "audit logout_notices_retried", "commit"]);
}
