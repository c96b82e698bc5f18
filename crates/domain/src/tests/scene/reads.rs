//! Answers each read from what the test stored.

use super::Scene;
use super::crypto::encrypted;
use crate::Page;
use crate::access::Dialect;
use crate::accounts::{Account, AccountFilter, AccountRef};
use crate::internal::{Application, ApplicationRef, Outline};
use crate::mail::MailStatus;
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

    let mut secrets = scene.secrets.clone();
    secrets.sort();
    db.secrets.expect_after().returning(move |last, limit| {
        let next = secrets.iter().filter(|(name, _)| name.as_str() > last).take(limit as usize);
        Ok(next.map(|(name, secret)| (name.clone(), encrypted(secret.as_bytes()))).collect())
    });
    db.signing_keys.expect_all().return_const(Ok(scene.signing_keys.clone()));

    let counters = scene.counters.clone();
    db.throttles.expect_get().returning(move |subject, wanted, _| {
        let mut found = counters.iter().filter(|(start, ..)| subject.starts_with(start));
        Ok(found.find(|(_, source, _)| *source == wanted).map(|(.., counter)| *counter))
    });
    db.throttles.expect_knows_address().return_const(Ok(false));

    // Every caller's session is still open.
    let open = session(&account(1, BuiltInRole::User), Dialect::Main);
    let sessions = scene.sessions.clone();
    db.sessions.expect_find().returning(move |id| {
        let stored = sessions.iter().find(|it| it.id == id).unwrap_or(&open);
        Ok(Some(Session { id, ..stored.clone() }))
    });
    let sessions = scene.sessions.clone();
    db.sessions.expect_list().returning(move |owner, now, window| {
        let unexpired = sessions.iter().filter(|it| it.account == owner && it.expires_at > now);
        Ok(Page::cut(unexpired.cloned().collect(), window, |_| 0))
    });

    let flows = scene.flows.clone();
    scene.later.flows.expect_find().returning(move |id| {
        let found = flows.iter().find(|(handle, _)| hex::encode(handle) == id.as_str());
        Ok(found.map(|(_, flow)| flow.clone()))
    });

    let provenances = scene.provenances.clone();
    scene
        .later
        .history
        .expect_provenance()
        .returning(move |id| Ok(provenances.iter().find(|(of, _)| *of == id).map(|(_, it)| *it)));
    scene.later.history.expect_has_had_accounts().return_const(Ok(!scene.accounts.is_empty()));
    scene.later.history.expect_password_issued_at().return_const(Ok(None));
    let issuers = scene.issuers.clone();
    scene
        .later
        .issuers
        .expect_of_link()
        .returning(move |id| Ok(issuers.iter().find(|(of, _)| *of == id).map(|(_, it)| *it)));
    scene.later.filing.expect_first_misfiling().return_const(Ok(None));

    answer_about_mail(scene);
    answer_about_invitations(scene);
    answer_about_applications(scene);
    answer_about_imports(scene);
}

fn answer_about_mail(scene: &mut Scene) {
    scene.later.mail_records.expect_backlog().return_const(Ok(Default::default()));
    let store = &mut scene.mocks.db.mail;

    let mail = scene.mail.clone();
    store.expect_find().returning(move |id| Ok(mail.iter().find(|it| it.id == id).cloned()));
    let mail = scene.mail.clone();
    store.expect_next_due().returning(move |now| {
        let due = mail.iter().filter(|it| it.status == MailStatus::Queued && it.due_at <= now);
        Ok(due.min_by_key(|it| it.due_at).cloned())
    });
    let mail = scene.mail.clone();
    store.expect_list().returning(move |wanted, window| {
        let matching = mail.iter().filter(|it| wanted.is_none_or(|status| it.status == status));
        Ok(Page::cut(matching.cloned().collect(), window, |_| 0))
    });
}

fn answer_about_invitations(scene: &mut Scene) {
    let store = &mut scene.later.invitations;

    let all = scene.invitations.clone();
    store.expect_find().returning(move |id| Ok(all.iter().find(|it| it.id == id).cloned()));
    let all = scene.invitations.clone();
    store
        .expect_by_link()
        .returning(move |link| Ok(all.iter().find(|it| it.link == link).cloned()));
    let all = scene.invitations.clone();
    store.expect_by_email().returning(move |email| {
        Ok(all.iter().find(|it| it.email.folded() == email.folded()).cloned())
    });
    let all = scene.invitations.clone();
    store.expect_list().returning(move |window| Ok(Page::cut(all.clone(), window, |_| 0)));
}

fn answer_about_applications(scene: &mut Scene) {
    let store = &mut scene.later.applications;

    let all = scene.applications.clone();
    store.expect_find().returning(move |which| {
        let is_it = |it: &&Application| {
            [ApplicationRef::Id(it.id), ApplicationRef::Slug(it.slug.clone())].contains(which)
        };
        Ok(all.iter().find(is_it).cloned())
    });
    let all = scene.applications.clone();
    store.expect_list().returning(move |window| Ok(Page::cut(all.clone(), window, |_| 0)));
    let outline = |it: &Application| {
        let Application { slug, name, demand, origins, .. } = it.clone();
        Outline { slug, name, demand, origins, usage: it.usage() }
    };
    let naming = scene.applications.iter().filter(|it| !it.client.groups.is_empty()).cloned();
    store.expect_naming_groups().return_const(Ok(naming.collect()));
    store.expect_count_self_registered().return_const(Ok(0));
    store.expect_last_demanded_at().return_const(Ok(Vec::new()));
    store.expect_outlines().return_const(Ok(scene.applications.iter().map(outline).collect()));
}

fn answer_about_imports(scene: &mut Scene) {
    let history = &mut scene.later.history;
    let ends = scene.ban_ends.clone();
    history
        .expect_ban_end()
        .returning(move |id| Ok(ends.iter().find(|it| it.0 == id).map(|it| it.1)));
    // No read sees a write, so this must not find the same bans for ever.
    let mut ends = scene.ban_ends.clone();
    history.expect_bans_ended().returning(move |now, _| {
        Ok(ends.drain(..).filter(|(_, end)| *end <= now).map(|(id, _)| id).collect())
    });
    let retired = scene.retired_uuids.clone();
    history.expect_is_retired().returning(move |uuid| Ok(retired.contains(&uuid)));
    let store = &mut scene.mocks.db.imports;

    let ids = Vec::from_iter(scene.accounts.iter().map(|it| it.id));
    store.expect_begin().return_const(Ok(ids.iter().max().map_or(0, |id| id.0)));
    store.expect_is_free().returning(move |id| Ok(!ids.contains(&id)));
    store.expect_has_key().return_const(Ok(false));

    let notes = scene.import_notes.clone();
    store.expect_by_fingerprint().returning(move |fingerprint| {
        Ok(notes.iter().find(|it| it.fingerprint == *fingerprint).cloned())
    });
    let notes = scene.import_notes.clone();
    store.expect_by_source_id().returning(move |run, id| {
        Ok(notes.iter().find(|it| it.run == run && it.source_id.as_deref() == Some(id)).cloned())
    });
    let notes = scene.import_notes.clone();
    store.expect_by_account().returning(move |run, account| {
        Ok(notes.iter().find(|it| it.run == run && it.account == account).cloned())
    });
}

fn has_role_of(filter: &AccountFilter, account: &Account) -> bool {
    filter.role.as_ref().is_none_or(|role| account.role_names().contains(&role.as_str()))
}
