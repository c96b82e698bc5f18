use super::*;
use crate::Error;
use crate::mocks::signed_in;
use crate::tests::fixtures::device_request;
use crate::tests::use_cases::fixtures::counter;

fn with_device(state: DeviceState) -> Scene {
    scene().edit(|it| {
        it.notes().client.grant_types.push(GrantType::DeviceCode);
        it.provider.devices.push(DeviceRequest { state, ..device_request() });
    })
}

fn answer(scene: Scene, choice: Choice) -> (Provided<DeviceStep>, Journal) {
    scene.provide(|it| it.answer_device(&signed_in(&ann()), "bcdf ghjk", choice))
}

#[test]
fn a_device_that_can_refresh_asks_for_offline_access() {
    let (codes, journal) = with_device(DeviceState::Waiting)
        .provide(|it| it.begin_device(&from_notes(&[("scope", "openid")])));
    assert_eq!(codes.unwrap().user_code.to_string().len(), 9);
    assert_eq!(journal.steps, ["device asks for openid offline_access", "commit"]);
}

#[test]
fn the_person_is_always_asked_and_their_answer_settles_the_request() {
    let (step, journal) = answer(with_device(DeviceState::Waiting), Choice::NotAsked);
    assert!(matches!(step, Ok(DeviceStep::Ask(..))));
    journal.lacks("settle");
    answer(with_device(DeviceState::Waiting), Choice::Allow).1.includes(&[
        "settle device",
        "grant openid",
        "audit access_granted",
        "commit",
    ]);
    answer(with_device(DeviceState::Waiting), Choice::Decline).1.includes(&[
        "settle device",
        "audit access_declined",
        "commit",
    ]);
}

#[test]
fn of_two_people_who_approve_at_once_only_one_does() {
    let mut scene = with_device(DeviceState::Waiting);
    scene.later.devices.expect_settle().return_const(Ok(false));
    let (step, journal) = answer(scene, Choice::Allow);
    assert_eq!(step, Ok(DeviceStep::Unknown));
    journal.lacks("grant");
}

#[test]
fn a_code_that_is_not_open_is_counted_and_past_the_limit_not_even_a_right_one_is_looked_up() {
    let (step, journal) = answer(with_device(DeviceState::Refused), Choice::Allow);
    assert_eq!((step, journal.counters.len()), (Ok(DeviceStep::Unknown), 2));
    let throttled = Scene {
        counters: vec![("device/", "*", counter(10))],
        ..with_device(DeviceState::Waiting)
    };
    assert!(matches!(
        answer(throttled, Choice::Allow).0,
        Err(ProviderError::Failed(Error::Throttled { .. }))
    ));
}

#[test]
fn a_poll_is_answered_by_the_requests_state() {
    let poll = |scene: Scene| {
        let fields = [("grant_type", GrantType::DeviceCode.name()), ("device_code", "code")];
        scene.provide(|it| it.exchange(&from_notes(&fields)))
    };
    let (outcome, journal) = poll(with_device(DeviceState::Waiting));
    assert_eq!(refusal(outcome), ErrorCode::AuthorizationPending);
    assert_eq!(journal.steps, ["note poll", "commit"]);
    assert_eq!(refusal(poll(with_device(DeviceState::Refused)).0), ErrorCode::AccessDenied);

    let approved = || {
        with_device(DeviceState::Approved { grant: grant().id })
            .edit(|it| it.provider.grants[0] = Grant { generation: 0, terms: None, ..grant() })
    };
    assert!(poll(approved()).0.unwrap().id.is_some());
    assert_eq!(
        refusal(poll(approved().edit(|it| it.provider.devices[0].expires_at = NOW)).0),
        ErrorCode::ExpiredToken
    );
}
