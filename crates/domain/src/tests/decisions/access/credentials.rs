//! Whether what the store found lets a request in, and when that use is noted.

use std::sync::Arc;

use uuid::Uuid;

use crate::Policy;
use crate::access::{Admission, Credential, Dialect, Found, Holder, Presented, Reason};
use crate::accounts::{Account, Bar};
use crate::keys::ApiKey;
use crate::mocks::{NOW, key, session};
use crate::model::access::{Activity, CredentialId};
use crate::sessions::Session;
use crate::tests::decisions::fixtures::{ann, at};

fn session_until(seconds: i64) -> Credential {
    Credential::Session(Session { expires_at: at(seconds), ..session(&ann(), Dialect::Main) })
}

fn key_until(seconds: Option<i64>, active: bool) -> Credential {
    Credential::Key(ApiKey { expires_at: seconds.map(at), active, ..key(&ann(), None) })
}

fn judge(account: &Account, credential: &Credential, admission: Admission) -> Result<(), Reason> {
    let presented = match credential {
        Credential::Session(_) => Presented::AccessToken,
        Credential::Key(_) => Presented::ApiKey,
    };
    let holder = Arc::new(Holder { account: account.clone(), credential: credential.clone() });
    let policy = Policy { require_approval: true, ..Policy::default() };
    let judged = Found::Holder(holder.clone()).judge(presented, &policy, admission, NOW);
    judged.map(|admitted| assert_eq!(admitted, holder))
}

#[test]
fn only_a_token_is_told_that_its_account_is_gone() {
    for (found, presented, reason) in [
        (Found::Nothing, Presented::AccessToken, Reason::AccountGone),
        (Found::Nothing, Presented::RefreshToken, Reason::AccountGone),
        (Found::Nothing, Presented::ApiKey, Reason::Revoked),
        (Found::AccountOnly, Presented::AccessToken, Reason::Revoked),
        (Found::AccountOnly, Presented::RefreshToken, Reason::Revoked),
    ] {
        let judged = found.clone().judge(presented, &Policy::default(), Admission::Full, NOW);
        assert_eq!(judged, Err(reason), "{found:?} for the {presented}");
    }
}

#[test]
fn a_credential_works_until_it_expires_or_is_switched_off() {
    for (credential, answer) in [
        (session_until(1), Ok(())),
        (session_until(0), Err(Reason::Expired)),
        (key_until(None, true), Ok(())),
        (key_until(Some(1), true), Ok(())),
        (key_until(Some(0), true), Err(Reason::Expired)),
        (key_until(None, false), Err(Reason::Inactive)),
        (key_until(Some(0), false), Err(Reason::Expired)),
    ] {
        assert_eq!(judge(&ann(), &credential, Admission::Full), answer, "{credential:?}");
    }
}

#[test]
fn a_working_credential_is_stopped_by_its_accounts_standing() {
    use Admission::{AddressOptional, Full};

    let barred = |bar| Err(Reason::Barred(bar));
    let without_address = || Account { admitted: false, email: None, ..ann() };
    for (account, admission, answer) in [
        (Account { disabled: true, ..ann() }, Full, barred(Bar::Disabled)),
        (Account { approval: None, ..ann() }, Full, barred(Bar::Unapproved)),
        (without_address(), Full, barred(Bar::Unverified)),
        (without_address(), AddressOptional, Ok(())),
    ] {
        for credential in [session_until(1), key_until(None, true)] {
            assert_eq!(judge(&account, &credential, admission), answer, "{account:?}");
        }
    }
}

#[test]
fn a_dead_credential_learns_nothing_of_its_accounts_standing() {
    let banned = Account { disabled: true, ..ann() };
    for (credential, reason) in [
        (session_until(0), Reason::Expired),
        (key_until(Some(0), true), Reason::Expired),
        (key_until(None, false), Reason::Inactive),
    ] {
        assert_eq!(judge(&banned, &credential, Admission::Full), Err(reason), "{credential:?}");
    }
}

#[test]
fn a_use_is_noted_once_the_stored_one_is_a_minute_old() {
    let key_used = |last_used_at| Credential::Key(ApiKey { last_used_at, ..key(&ann(), None) });
    let session_seen = |last_seen_at| {
        Credential::Session(Session { last_seen_at, ..session(&ann(), Dialect::Main) })
    };
    for (credential, noted) in [
        (session_seen(at(-59)), vec![]),
        (session_seen(at(-60)), vec![(CredentialId::Session(Uuid::max()), NOW)]),
        (key_used(Some(at(-59))), vec![]),
        (key_used(Some(at(-60))), vec![(CredentialId::Key(Uuid::max()), NOW)]),
        (key_used(None), vec![(CredentialId::Key(Uuid::max()), NOW)]),
    ] {
        let activity = Activity::default();
        activity.note(&credential, NOW);
        assert_eq!(activity.take(), noted, "{credential:?}");
    }
}

#[test]
fn each_credentials_latest_use_is_handed_over_once() {
    let activity = Activity::default();
    activity.note(&key_until(None, true), at(100));
    activity.note(&session_until(500), at(101));
    activity.note(&key_until(None, true), at(102));

    let mut noted = activity.take();
    noted.sort_by_key(|(_, at)| *at);
    assert_eq!(
        noted,
        [(CredentialId::Session(Uuid::max()), at(101)), (CredentialId::Key(Uuid::max()), at(102))]
    );
    assert_eq!(activity.take(), []);
}
