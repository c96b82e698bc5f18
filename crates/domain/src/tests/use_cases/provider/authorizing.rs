use super::*;
use crate::mocks::signed_in;
use crate::roles::PermissionName;

fn authorize(scene: Scene, fields: &[(&str, &str)], choice: Choice) -> (Authorization, Journal) {
    scene.provide(|it| {
        it.authorize(&authorization(fields), Some(&signed_in(&ann())), choice).unwrap()
    })
}

#[track_caller]
fn first_field(step: &Authorization) -> (&str, &str) {
    let Authorization::Answer(response) = step else { panic!("{step:?}") };
    (response.fields[0].0, &response.fields[0].1)
}

#[test]
fn a_received_request_keeps_only_what_is_known_and_names_the_hints_subject() {
    let hint = id_token();
    let fields = [("id_token_hint", &*hint), ("other", "x"), ("sent_to_sign_in_at", "0")];
    let (reception, journal) = scene().provide(|it| it.receive(authorization(&fields)));
    let Ok(Reception::Accepted(query)) = reception else { panic!("{reception:?}") };
    assert!(query.ends_with(&format!("scope=openid&expected_sub={}", ann().uuid)), "{query}");
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn only_a_request_with_a_known_way_back_is_answered_there() {
    scene().provide(|it| {
        assert!(matches!(
            it.receive(authorization(&[("request", "x")])),
            Ok(Reception::Refused(_))
        ));
        assert_eq!(
            refusal(it.receive(parameters(&[("client_id", "x")]))),
            ErrorCode::InvalidClient
        );
        assert_eq!(
            refusal(it.receive(authorization(&[("redirect_uri", "x")]))),
            ErrorCode::InvalidRequest
        );
    });
}

#[test]
fn the_sign_in_page_gets_no_name_that_a_stranger_chose() {
    let name = |scene: Scene| scene.provide(|it| it.name_of_asker(&authorization(&[])).unwrap()).0;
    assert_eq!(name(scene()), Some(client().name));
    let expires_at = NOW + TimeDelta::days(1);
    assert_eq!(
        name(scene().edit(|it| it.notes().client.registrar = Registrar::Itself { expires_at })),
        None
    );
}

#[test]
fn a_code_comes_with_its_visit_its_connection_and_its_audit_entry_in_one_transaction() {
    let (step, journal) =
        authorize(scene().edit(|it| it.provider.visits.clear()), &[], Choice::NotAsked);
    assert_eq!(first_field(&step).0, "code");
    let steps = [
        "begin visit",
        "grant openid",
        "keep 20 codes, 100 grants",
        "connect, agreed: false",
        "audit access_granted",
        "commit",
    ];
    assert_eq!(journal.steps, steps);
    authorize(scene(), &[], Choice::NotAsked).1.lacks("begin visit");
}

#[test]
fn nothing_is_stored_until_the_person_has_signed_in_and_chosen() {
    let asking = || scene().edit(|it| it.notes().client.consent = true);
    let (step, journal) =
        asking().provide(|it| it.authorize(&authorization(&[]), None, Choice::Allow));
    assert!(matches!(step, Ok(Authorization::SignIn { .. })) && journal.steps.is_empty());
    let (step, journal) = authorize(asking(), &[], Choice::NotAsked);
    assert!(matches!(step, Authorization::Consent(_)) && journal.steps.is_empty());

    authorize(asking(), &[], Choice::Allow).1.includes(&["connect, agreed: true"]);
    let (step, journal) = authorize(asking(), &[], Choice::Decline);
    assert_eq!(first_field(&step), ("error", "access_denied"));
    assert_eq!(journal.steps, ["audit access_declined", "commit"]);
}

#[test]
fn a_yes_does_not_stand_in_for_a_permission_or_a_second_factor() {
    let guarded =
        scene().edit(|it| it.notes().demand.permission = PermissionName::parse("notes:use").ok());
    let (step, journal) = authorize(guarded, &[], Choice::Allow);
    assert_eq!(first_field(&step), ("error", "access_denied"));
    journal.is_only_a_denial();

    let (step, journal) =
        authorize(scene().edit(|it| it.notes().demand.second_factor = true), &[], Choice::Allow);
    assert_eq!((step, journal.steps.len()), (Authorization::SecondFactor, 0));
}
