//! API keys.

mod ending;
mod issuing;
mod managing;

use uuid::Uuid;

use crate::access::{Caller, Credential, Dialect};
use crate::keys::{ApiKey, KeyChanges, KeyName, NewKey};
use crate::mocks::{caller, key};
use crate::tests::use_cases::fixtures::ann;

/// Not the id of the key that a caller presents.
pub(super) const ANNS_KEY: Uuid = Uuid::from_u128(7);

pub(super) fn anns_key() -> ApiKey {
    ApiKey { id: ANNS_KEY, ..key(&ann(), None) }
}

pub(super) fn new_key() -> NewKey {
    NewKey { name: KeyName::parse("deploy").unwrap(), scopes: None, expires_at: None }
}

pub(super) fn switching(active: bool) -> KeyChanges {
    KeyChanges { name: None, active: Some(active) }
}

fn ann_with(key: &ApiKey) -> Caller {
    caller(&ann(), Credential::Key(key.clone()), Dialect::Main)
}
