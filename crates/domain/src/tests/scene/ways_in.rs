//! The stores of passkeys, identity providers and ceremonies.

use uuid::Uuid;

use super::Scene;
use super::writes::Recorder;
use crate::accounts::{AccountId, Email};
use crate::internal::{Ceremony, IdentityProvider, LaterMail, Method, Passkey, UpstreamIdentity};

#[derive(Default)]
pub(crate) struct WayRecords {
    pub(crate) passkeys: Vec<Passkey>,
    pub(crate) identities: Vec<UpstreamIdentity>,
    pub(crate) providers: Vec<IdentityProvider>,
    pub(crate) ceremonies: Vec<Ceremony>,
    /// Each account with the provider that made it.
    pub(crate) makers: Vec<(AccountId, Uuid)>,
    /// By account.
    pub(crate) proved_emails: Vec<(AccountId, Email)>,
    /// By mail.
    pub(crate) mail_kinds: Vec<(Uuid, LaterMail)>,
}

pub(super) fn answer(scene: &mut Scene) {
    let Scene { ways, later, .. } = scene;

    let all = ways.passkeys.clone();
    later
        .passkeys
        .expect_by_credential()
        .returning(move |id| Ok(all.iter().find(|it| it.key.credential_id == id).cloned()));
    let all = ways.passkeys.clone();
    later
        .passkeys
        .expect_of_account()
        .returning(move |owner| Ok(all.iter().filter(|it| it.owner == owner).cloned().collect()));

    let all = ways.identities.clone();
    later.identities.expect_find().returning(move |provider, subject| {
        Ok(all.iter().find(|it| it.provider == provider && it.subject == subject).cloned())
    });
    let all = ways.identities.clone();
    later
        .identities
        .expect_of_account()
        .returning(move |owner| Ok(all.iter().filter(|it| it.owner == owner).cloned().collect()));
    later.identity_providers.expect_all().return_const(Ok(ways.providers.clone()));

    let all = ways.ceremonies.clone();
    later
        .ceremonies
        .expect_find()
        .returning(move |id| Ok(all.iter().find(|it| it.id == id).cloned()));

    let all = ways.makers.clone();
    later.history.expect_maker().returning(move |id| Ok(value_of(&all, id)));
    let all = ways.proved_emails.clone();
    later.history.expect_proved_email().returning(move |id| Ok(value_of(&all, id)));
    let all = ways.mail_kinds.clone();
    later
        .mail_records
        .expect_kinds()
        .returning(move |ids| Ok(all.iter().filter(|it| ids.contains(&it.0)).copied().collect()));
}

pub(super) fn record(scene: &mut Scene, recorder: &Recorder) {
    /// Makes a mocked method note a step, after adding a value to one of [`Journal::ways`] if asked.
    ///
    /// [`Journal::ways`]: super::Journal::ways
    macro_rules! note {
        (
            $expectation:expr,
            |$($argument:pat_param),*| $([$list:ident += $value:expr])? ($($step:tt)+) => $answer:expr
        ) => {{
            let recorder = recorder.clone();
            $expectation.returning(move |$($argument),*| {
                $(recorder.with_journal(|journal| journal.ways.$list.push($value));)?
                recorder.note(format!($($step)+), $answer)
            });
        }};
    }
    let Scene { ways, later, .. } = scene;

    let store = &mut later.passkeys;
    let all = ways.passkeys.clone();
    note!(store.expect_insert(), |it| [passkeys += it.clone()] ("insert passkey {}", it.name) => {
        all.iter().all(|known| known.key.credential_id != it.key.credential_id)
    });
    note!(store.expect_update(), |it| [passkeys += it.clone()] ("update passkey {}", it.name) => ());
    note!(store.expect_delete(), |id| ("delete passkey {}", id.as_u128()) => ());

    let store = &mut later.identities;
    note!(store.expect_save(), |it| [identities += it.clone()] ("save identity {}", it.subject) => ());
    note!(store.expect_delete(), |id| ("delete identity {}", id.as_u128()) => ());
    note!(store.expect_delete_all_at(), |_| ("delete identities at provider") => ());
    note!(store.expect_withdraw_proofs_at(), |_, by| ("withdraw {} at provider", names(by)) => ());
    note!(store.expect_end_credentials_of_made_by(), |_| ("end credentials of its accounts") => ());

    let store = &mut later.identity_providers;
    note!(store.expect_save(), |it| [providers += it.clone()] ("save provider {}", it.slug) => ());
    note!(store.expect_delete(), |_| ("delete provider") => ());

    let store = &mut later.ceremonies;
    note!(store.expect_insert(), |it| [ceremonies += it.clone()] ("keep ceremony") => ());
    let all = ways.ceremonies.clone();
    note!(store.expect_take(), |id| ("spend ceremony") => all.iter().find(|it| it.id == id).cloned());

    note!(later.history.expect_forget_maker(), |_| ("release its accounts") => ());
    note!(later.proofs.expect_withdraw(), |owner, by, spared| (
        "withdraw {} from {} sessions of {}",
        names(by),
        if spared.is_some() { "other" } else { "all" },
        owner.0
    ) => ());

    record_beside_the_steps(scene, recorder);
}

/// What only adds a detail to another write.
fn record_beside_the_steps(scene: &mut Scene, recorder: &Recorder) {
    let own = recorder.clone();
    scene.later.history.expect_keep_maker().returning(move |id, maker| {
        own.with_journal(|journal| match maker {
            Some(provider) => journal.ways.makers.push((id, provider)),
            None => journal.released.push(id),
        });
        Ok(())
    });
    let own = recorder.clone();
    scene.later.history.expect_keep_proved_email().returning(move |id, email| {
        own.with_journal(|journal| journal.ways.proved_emails.push((id, email.clone())));
        Ok(())
    });
    let own = recorder.clone();
    scene.later.mail_records.expect_keep_kind().returning(move |id, kind| {
        own.with_journal(|journal| {
            journal.ways.mail_kinds.push((id, kind));
            // The mail was inserted a moment ago, under its nearest kind.
            let step = journal.steps.last_mut().unwrap();
            *step = step.replacen(kind.nearest_kind().name(), kind.name(), 1);
        });
        Ok(())
    });
}

fn value_of<T: Clone>(all: &[(AccountId, T)], account: AccountId) -> Option<T> {
    all.iter().find(|(of, _)| *of == account).map(|(_, value)| value.clone())
}

fn names(methods: &[Method]) -> String {
    Vec::from_iter(methods.iter().map(|method| method.name())).join(" ")
}
