//! The provider's stores, and stand-ins for its signatures.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::Value;

use super::Scene;
use super::writes::Recorder;
use crate::access::{Found, Lookup};
use crate::internal::{
    Algorithm, Connection, DeviceRequest, Findings, Grant, LogoutNotice, Proven,
    ProvenCredentialStore, ProviderKey, Signatures, Signer, Visit,
};
use crate::mail::MailStatus;
use crate::ports::proven_credentials::MockProvenCredentialStore;
use crate::ports::signatures::MockSignatures;
use crate::tests::fixtures::{one_factor, with_session};
use crate::tokens::Token;
use crate::{Fault, Page, Timestamp};

#[derive(Default)]
pub(crate) struct ProviderRecords {
    pub(crate) visits: Vec<Visit>,
    pub(crate) grants: Vec<Grant>,
    pub(crate) connections: Vec<Connection>,
    pub(crate) devices: Vec<DeviceRequest>,
    pub(crate) notices: Vec<LogoutNotice>,
    pub(crate) keys: Vec<ProviderKey>,
}

pub(crate) fn provider_key(kid: &str, algorithm: Algorithm, signs_from: Timestamp) -> ProviderKey {
    ProviderKey { kid: kid.into(), algorithm, public: Default::default(), signs_from }
}

/// A token that the scene takes as signed by the key `kid`.
pub(crate) fn signed(typ: &str, claims: &Value, kid: &str) -> String {
    format!("{typ}.{}.{kid}", BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()))
}

pub(crate) fn payload_of(token: &str) -> Option<Value> {
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?).ok()
}

struct NamedSigner(String);

impl Signer for NamedSigner {
    fn sign(&self, typ: &str, claims: &Value) -> Result<Token, Fault> {
        Ok(Token::from_signed(signed(typ, claims, &self.0)))
    }
}

pub(in crate::tests) fn signatures() -> Arc<dyn Signatures> {
    let mut signatures = MockSignatures::new();
    signatures.expect_generate().returning(|algorithm, from| {
        Ok((provider_key(&format!("new {}", algorithm.name()), algorithm, from), vec![0].into()))
    });
    signatures.expect_signer().returning(|key, _| Ok(Arc::new(NamedSigner(key.kid.clone()))));
    signatures.expect_verify().returning(|token, typ, keys| {
        let claims = payload_of(token)?;
        keys.iter().any(|key| signed(typ, &claims, &key.kid) == token).then_some(claims)
    });
    Arc::new(signatures)
}

/// In a scene with visits, each of its accounts has a session that proved a password.
pub(super) fn sessions(scene: &Scene) -> Option<Arc<dyn ProvenCredentialStore>> {
    let accounts = scene.accounts.clone();
    let answer = move |lookup: &Lookup| {
        let is_owner = |id| matches!(lookup, Lookup::Session { account, .. } if *account == id);
        let holder = accounts.iter().find(|it| is_owner(it.id)).map(with_session);
        Proven {
            found: holder.map_or(Found::Nothing, |it| Found::Holder(it.into())),
            proofs: one_factor(),
        }
    };
    let mut store = MockProvenCredentialStore::new();
    store.expect_find_proven().returning(move |lookups, _| {
        Ok(Findings {
            credentials: lookups.iter().map(&answer).collect(),
            applications: Vec::new(),
        })
    });
    (!scene.provider.visits.is_empty()).then(|| Arc::new(store) as _)
}

pub(super) fn answer(scene: &mut Scene) {
    let ProviderRecords { visits, grants, connections, devices, notices, keys } = &scene.provider;
    let later = &mut scene.later;

    let all = visits.clone();
    later.visits.expect_find().returning(move |id| Ok(all.iter().find(|it| it.id == id).cloned()));
    later.visits.expect_of_account().return_const(Ok(visits.clone()));
    later.visits.expect_any_due().return_const(Ok(!visits.is_empty()));
    later.visits.expect_lock_due().return_const(Ok(visits.clone()));
    let all = Vec::from_iter(grants.iter().cloned().zip(visits.iter().cloned().cycle()));
    later
        .grants
        .expect_find()
        .returning(move |id| Ok(all.iter().find(|it| it.0.id == id).cloned()));
    later.grants.expect_last_expiry().return_const(Ok(grants.iter().map(|it| it.expires_at).max()));
    later.grants.expect_is_revoked().return_const(Ok(false));

    later.connections.expect_find().return_const(Ok(connections.first().cloned()));
    let names = scene.applications.iter().map(|it| it.name.clone());
    let all = Vec::from_iter(connections.iter().cloned().zip(names));
    later
        .connections
        .expect_list()
        .returning(move |_, window| Ok(Page::cut(all.clone(), window, |_| 0)));

    later.devices.expect_count_open().return_const(Ok(devices.len() as u64));
    later.devices.expect_by_device_code().return_const(Ok(devices.first().cloned()));
    later.devices.expect_by_user_code().return_const(Ok(devices.first().cloned()));

    later.notices.expect_find().return_const(Ok(notices.first().cloned()));
    let with = |status| notices.iter().filter(move |it| it.delivery.status == status);
    later.notices.expect_next_due().return_const(Ok(with(MailStatus::Queued).next().cloned()));
    later
        .notices
        .expect_failed()
        .return_const(Ok(with(MailStatus::Failed).map(|it| it.id).collect()));
    let all = notices.clone();
    later
        .notices
        .expect_list()
        .returning(move |_, window| Ok(Page::cut(all.clone(), window, |_| 0)));

    later.provider_keys.expect_all().return_const(Ok(keys.clone()));
}

pub(super) fn record(scene: &mut Scene, recorder: &Recorder) {
    macro_rules! note {
        ($expectation:expr, |$($argument:pat_param),*| $step:expr, $answer:expr) => {{
            let recorder = recorder.clone();
            $expectation.returning(move |$($argument),*| recorder.note($step.to_string(), $answer));
        }};
    }
    let later = &mut scene.later;
    let own = recorder.clone();
    later.visits.expect_mark().returning(move |visits| {
        own.with_journal(|journal| journal.marked.push(visits));
        Ok(())
    });
    let count = scene.provider.visits.len();
    let own = recorder.clone();
    later.visits.expect_hand_over().returning(move |_, _, _| match count {
        0 => Ok(0),
        _ => own.note("hand over visits".into(), count),
    });
    note!(later.visits.expect_insert(), |_| "begin visit", ());
    note!(later.visits.expect_delete(), |_| "end visit", true);
    note!(
        later.visits.expect_save_review(),
        |it| format!("keep visit with {} groups", it.groups.len()),
        ()
    );
    note!(later.grants.expect_insert(), |it| format!("grant {}", it.scopes), ());
    note!(
        later.grants.expect_keep_newest(),
        |_, codes, others| format!("keep {codes} codes, {others} grants"),
        ()
    );
    note!(later.grants.expect_advance(), |it| format!("advance grant to {}", it.generation), true);
    note!(later.grants.expect_delete(), |_| "end grant", ());
    note!(later.grants.expect_revoke_token(), |_, _| "revoke token", ());
    note!(
        later.connections.expect_put(),
        |it| format!("connect, agreed: {}", it.agreed.is_some()),
        ()
    );
    let is_connected = !scene.provider.connections.is_empty();
    note!(later.connections.expect_delete(), |_, _| "disconnect", is_connected);
    note!(later.devices.expect_insert(), |it| format!("device asks for {}", it.scopes), true);
    note!(later.devices.expect_save_poll(), |_| "note poll", ());
    note!(later.devices.expect_settle(), |_| "settle device", true);
    note!(later.notices.expect_insert(), |_| "queue notice", ());
    note!(
        later.notices.expect_replace(),
        |_, it| format!("save notice as {}", it.delivery.status.name()),
        true
    );
    note!(later.provider_keys.expect_insert(), |it| format!("insert key {}", it.kid), ());
    note!(later.provider_keys.expect_delete(), |kid| format!("delete key {kid}"), ());
    note!(later.applications.expect_keep_until(), |_, _| "put off expiry", ());
}
