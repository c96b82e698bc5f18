//! Reading, probing and making the records of identity providers.

use uuid::Uuid;

use super::stand_in::{PRIVATE_KEY, StandIn};
use super::{offering, run};
use crate::access::Denial;
use crate::internal::{
    ApplicationRef, FieldRule, IdentityProvider, MAX_IDENTITY_PROVIDERS, OfferedProvider,
    ProviderFields, Slug, Tried, WayInRefusal,
};
use crate::mocks::signed_in;
use crate::roles::Permission;
use crate::tests::fixtures::{company, company_fields};
use crate::tests::scene::{Journal, Scene, encrypted};
use crate::tests::use_cases::fixtures::{admin, moderator, refusal_in};

fn off() -> IdentityProvider {
    let slug = Slug::parse("off").unwrap();
    IdentityProvider { id: Uuid::from_u128(81), slug, enabled: false, ..company() }
}

fn holding(providers: Vec<IdentityProvider>) -> Scene {
    let mut scene = Scene::with(&[&admin()]);
    scene.ways.providers = providers;
    scene
}

fn create(scene: Scene, fields: ProviderFields) -> (Tried<IdentityProvider>, Journal) {
    run(scene, StandIn::default(), |d| {
        d.identity_providers().create(&signed_in(&admin()), &fields.parse().unwrap())
    })
}

#[test]
fn anyone_is_offered_those_that_are_on_and_an_admin_sees_all() {
    let ((offered, listed), _) = holding(vec![off(), company()]).run(|d| {
        (d.identity_providers().offered(), d.identity_providers().list(&signed_in(&admin())))
    });

    let IdentityProvider { slug, name, kind, .. } = company();
    assert_eq!(offered, Ok(vec![OfferedProvider { slug, name, kind }]));
    assert_eq!(listed, Ok(vec![off(), company()]));
}

#[test]
fn a_record_is_found_by_its_id_or_its_slug() {
    for (which, expected) in [
        (ApplicationRef::Id(company().id), Ok(company())),
        (ApplicationRef::Slug(off().slug), Ok(off())),
        (ApplicationRef::Id(Uuid::nil()), Err(WayInRefusal::UnknownProvider)),
    ] {
        let (outcome, _) = holding(vec![off(), company()])
            .run(|d| d.identity_providers().get(&signed_in(&admin()), &which));
        assert_eq!(outcome, Ok(expected));
    }
}

#[test]
fn no_permission_stands_in_for_the_admin_role() {
    let holder = moderator(&Vec::from_iter(Permission::ALL.iter().map(|it| it.name())));
    let (caller, which) = (signed_in(&holder), ApplicationRef::Id(company().id));
    let changes = company_fields().parse().unwrap();

    let (errors, _) = offering(&company(), &[&holder]).run(|d| {
        let records = d.identity_providers();
        [
            records.list(&caller).err(),
            records.get(&caller, &which).err(),
            records.probe(&caller, &which).err(),
            records.create(&caller, &changes).err(),
            records.update(&caller, &which, &changes).err(),
            records.delete(&caller, &which).err(),
        ]
    });

    assert_eq!(errors.to_vec(), vec![Some(Denial::Outranked.into()); 6]);
}

#[test]
fn a_probe_says_what_a_sign_in_would_stumble_over() {
    for (provider, expected) in [
        (StandIn::working(), None),
        (
            StandIn::working().answering("/keys", 200, "{}"),
            Some("https://id.example.com/keys is no set of keys"),
        ),
        (
            StandIn::default(),
            Some("https://id.example.com/.well-known/openid-configuration: no connection"),
        ),
    ] {
        let (outcome, _) = run(holding(vec![company()]), provider, |d| {
            d.identity_providers().probe(&signed_in(&admin()), &ApplicationRef::Id(company().id))
        });
        assert_eq!(outcome.unwrap().unwrap().as_deref(), expected);
    }
}

#[test]
fn a_new_records_secret_is_stored_encrypted_and_is_not_audited() {
    let (outcome, journal) = create(holding(Vec::new()), company_fields());

    let name = outcome.unwrap().unwrap().secret_name();
    assert_eq!(journal.secrets, [(name, encrypted(b"hush"))]);
    journal.includes(&[
        "lock governance",
        "save provider company",
        "audit identity_provider_created",
        "commit",
    ]);
    assert!(!journal.details().to_string().contains("hush"));
}

#[test]
fn a_new_record_needs_a_free_slug_and_room() {
    for (others, refusal) in [
        (vec![company()], Some(WayInRefusal::SlugTaken)),
        (vec![off(); MAX_IDENTITY_PROVIDERS], Some(WayInRefusal::TooManyProviders)),
        (vec![off(); MAX_IDENTITY_PROVIDERS - 1], None),
    ] {
        assert_eq!(refusal_in(create(holding(others), company_fields()).0), refusal);
    }
}

#[test]
fn apples_secret_must_be_a_key_that_signs() {
    let no_key = FieldRule::AppleKey.broken().at("client_secret");
    for (secret, expected) in [(PRIVATE_KEY, None), ("hush", Some(no_key.into()))] {
        let fields = ProviderFields {
            kind: Some("apple".into()),
            team_id: Some("T1".into()),
            key_id: Some("K1".into()),
            client_secret: Some(secret.into()),
            ..company_fields()
        };
        assert_eq!(create(holding(Vec::new()), fields).0.err(), expected);
    }
}
