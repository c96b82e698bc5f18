//! Answers each read from what the test stored.

use super::Scene;
use super::crypto::encrypted;
use crate::Page;
use crate::access::Dialect;
use crate::accounts::{Account, AccountFilter, AccountRef};
use crate::mocks::{account, session};
use crate::roles::BuiltInRole;
use crate::sessions::Session;

pub(super) fn answer(scene: &mut Scene) {
    let db = &mut scene.mocks.db;

    let accounts = scene.accounts.clone();
    let find =
        move |wanted: &AccountRef| Ok(accounts.iter().find(|it| it.is_named_by(wanted)).cloned());
    db.accounts.expect_find().returning(find.clone());
    db.accounts.expect_find_locked().returning(find);
    let accounts = scene.accounts.clone();
    db.accounts.expect_list().returning(move |filter, window| {
        let matching = accounts.iter().filter(|it| has_role_of(filter, it)).cloned();
        Ok(Page::cut(matching.collect(), window, |it| it.id.0))
    });

    db.roles.expect_all().return_const(Ok(scene.roles.clone()));

    let keys = scene.keys.clone();
    db.keys.expect_find().returning(move |id| Ok(keys.iter().find(|it| it.id == id).cloned()));
    let keys = scene.keys.clone();
    db.keys.expect_list().returning(move |owner, window| {
        Ok(Page::cut(keys.iter().filter(|it| it.owner == owner).cloned().collect(), window, |_| 0))
    });

    let links = scene.links.clone();
    db.links.expect_find().returning(move |id| Ok(links.iter().find(|it| it.id == id).cloned()));
    let links = scene.links.clone();
    db.links.expect_of_account().returning(move |owner| {
        Ok(links.iter().filter(|it| it.account == owner).cloned().collect())
    });

    let secrets = scene.secrets.clone();
    db.secrets.expect_get().returning(move |wanted| {
        let found = secrets.iter().find(|(name, _)| name == wanted);
        Ok(found.map(|(_, secret)| encrypted(secret.as_bytes())))
    });

    let counters = scene.counters.clone();
    db.throttles.expect_get().returning(move |subject, wanted, _| {
        let mut found = counters.iter().filter(|(start, ..)| subject.starts_with(start));
        Ok(found.find(|(_, source, _)| *source == wanted).map(|(.., counter)| *counter))
    });
    db.throttles.expect_knows_address().return_const(Ok(false));

    // Every caller's session is still open.
    let open = session(&account(1, BuiltInRole::User), Dialect::Main);
    db.sessions.expect_find().returning(move |id| Ok(Some(Session { id, ..open.clone() })));
}

fn has_role_of(filter: &AccountFilter, account: &Account) -> bool {
    filter.role.as_ref().is_none_or(|role| account.role_names().contains(&role.as_str()))
}
