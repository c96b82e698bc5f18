use super::*;
use crate::access::Caller;

fn register(scene: Scene) -> (Provided<Saved>, Journal) {
    let registration = Registration { redirect_uris: vec![CALLBACK.into()], ..Default::default() };
    scene.provide(|it| it.register_client(registration, &origin()))
}

#[test]
fn a_wrong_secret_is_refused_before_anything_else_is_looked_at() {
    let request =
        ClientRequest { basic: Some((client().id.to_string(), "wrong".into())), ..from_notes(&[]) };
    let (outcome, journal) = scene().provide(|it| it.exchange(&request));
    assert_eq!(refusal(outcome), ErrorCode::InvalidClient);
    assert_eq!(journal.details()["reason"], "invalid_client");
}

#[test]
fn a_client_registers_itself_within_the_limit() {
    let (saved, journal) = register(scene());
    let Saved { application, secret } = saved.unwrap();
    assert!(secret.is_some() && application.client.consent);
    assert_eq!(application.client.expires_at(), Some(NOW + TimeDelta::days(1)));
    journal.includes(&["lock registration", "audit application_created", "commit"]);

    let mut full = scene();
    full.later.applications.expect_count_self_registered().return_const(Ok(5000));
    assert_eq!(refusal(register(full).0), ErrorCode::TemporarilyUnavailable);
}

#[test]
fn a_new_secret_keeps_only_its_digest_and_a_public_client_gets_none() {
    let replace = |scene: Scene| {
        let overlap = Overlap::of_seconds(60).unwrap();
        scene.run(|d| {
            d.applications()
                .replace_secret(&Caller::operator(), &ApplicationRef::Id(client().id), overlap)
                .unwrap()
        })
    };
    let (outcome, journal) = replace(scene());
    let (application, secret) = outcome.unwrap();
    assert_eq!(
        application.client.secrets.current.as_ref().unwrap().as_str(),
        hex::encode(secret.expose())
    );
    assert_eq!(application.client.secrets.overlap_ends(NOW), Some(NOW + TimeDelta::minutes(1)));
    assert_eq!(
        journal.steps,
        ["lock governance", "update application notes", "audit client_secret_replaced", "commit"]
    );

    let (outcome, _) = replace(scene().edit(|it| it.notes().client.public = true));
    assert_eq!(outcome.unwrap_err(), ApplicationRefusal::PublicClient);
}
