use doorward_domain::accounts::*;
use doorward_domain::passwords::PasswordHash;
use doorward_domain::storage::{Database, StoreError};
use doorward_domain::{Refusal, Window};

use super::{Fixture, NOW, account};
use crate::harness::{Engine, json};

on_both_engines!(
    an_account_comes_back_as_it_was_saved,
    names_are_unique_whatever_their_case,
    search_follows_changes,
);

fn an_account_comes_back_as_it_was_saved(engine: Engine) {
    let fixture = Fixture::new(engine);
    let bare = fixture.saved("Zoë@Example.com");
    let full = Account {
        email_confirmed: true,
        username: Username::parse("Ünï").ok(),
        first_name: PersonName::parse("太郎").unwrap(),
        password: Some(PasswordHash::from_stored("hash".into())),
        password_version: 7,
        disabled: true,
        approval: Some(Approval { by: Some("boss".into()), at: Some(NOW) }),
        totp_step: Some(60_000_000),
        roles: fixture.store.read().unwrap().roles().all().unwrap(),
        profile: Profile {
            preferences: JsonObject::parse(json!({"a": "\0"}).as_object().unwrap()).ok(),
            ..Profile::default()
        },
        last_login_at: Some(NOW),
        ..bare.clone()
    };
    for account in [&full, &bare] {
        fixture
            .write(|tx| {
                tx.accounts().update(account).and_then(|()| tx.accounts().update_roles(account))
            })
            .unwrap();
        for reference in [
            AccountRef::Id(bare.id),
            AccountRef::Uuid(bare.uuid),
            AccountRef::Login(LoginName::parse("ZOË@example.COM").unwrap()),
        ] {
            assert_eq!(fixture.find(reference).as_ref(), Some(account));
        }
    }
}

fn names_are_unique_whatever_their_case(engine: Engine) {
    let fixture = Fixture::new(engine);
    let named =
        |email, username| Account { username: Username::parse(username).ok(), ..account(email) };
    let insert = |account| {
        fixture
            .store
            .begin()
            .and_then(|tx| tx.accounts().insert(&account).and_then(|_| tx.commit()))
    };
    assert_eq!(insert(named("ärger@example.com", "Straße")), Ok(()));
    assert_eq!(insert(named("ÄRGER@example.com", "")), Err(StoreError::Taken(Refusal::EmailTaken)));
    assert_eq!(insert(named("", "STRASSE")), Err(StoreError::Taken(Refusal::UsernameTaken)));
    assert_eq!([insert(named("", "one")), insert(named("", "two"))], [Ok(()), Ok(())]);
}

fn search_follows_changes(engine: Engine) {
    let fixture = Fixture::new(engine);
    let found = |text| {
        let filter = AccountFilter {
            search: Search::parse(text, SearchField::Any).ok(),
            ..AccountFilter::default()
        };
        fixture
            .store
            .read()
            .unwrap()
            .accounts()
            .list(&filter, Window::page(1, 1))
            .unwrap()
            .total
            .unwrap()
    };
    let mut ann = fixture.saved("before@example.com");
    let bob = fixture.saved("bob@example.com");
    assert_eq!(["before", "after", "EXAMPLE", "b"].map(found), [1, 0, 2, 2]);
    ann.email = Email::parse("after@example.com").ok();
    fixture
        .write(|tx| tx.accounts().update(&ann).and_then(|()| tx.accounts().delete(bob.id)))
        .unwrap();
    assert_eq!(["before", "after", "EXAMPLE", "b"].map(found), [0, 1, 1, 0]);
}
