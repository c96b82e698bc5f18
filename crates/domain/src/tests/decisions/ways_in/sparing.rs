//! Which way in an account can do without.

use uuid::Uuid;

use crate::internal::{IdentityProvider, LinkedIdentity, WayIn, WaysIn};
use crate::tests::decisions::fixtures::ann;
use crate::tests::fixtures::{company, identity, passkey, security_key};

const PASSKEY: WayIn = WayIn::Passkey(Uuid::from_u128(1));
const IDENTITY: WayIn = WayIn::Identity(Uuid::from_u128(90));

fn password() -> WaysIn {
    WaysIn { has_password: true, ..WaysIn::default() }
}

fn linked_at(provider: &IdentityProvider) -> Vec<LinkedIdentity> {
    vec![LinkedIdentity::new(identity(&ann()), provider)]
}

#[test]
fn the_password_is_spared_for_any_other_way_that_works_by_itself() {
    let off = IdentityProvider { enabled: false, ..company() };
    for (ways, expected) in [
        (password(), false),
        (WaysIn { by_email: true, ..password() }, true),
        (WaysIn { passkeys: vec![passkey(1, &ann())], ..password() }, true),
        (WaysIn { passkeys: vec![security_key(1, &ann())], ..password() }, false),
        (WaysIn { identities: linked_at(&company()), ..password() }, true),
        (WaysIn { identities: linked_at(&off), ..password() }, false),
        (WaysIn { has_authenticator: true, ..password() }, false),
    ] {
        assert_eq!(ways.can_spare(WayIn::Password), expected, "{ways:?}");
    }
}

#[test]
fn a_passkey_or_an_identity_does_not_stand_in_for_itself() {
    let passkeys = |ids: &[u128]| ids.iter().map(|id| passkey(*id, &ann())).collect();
    for (ways, way, expected) in [
        (WaysIn { passkeys: passkeys(&[1]), ..WaysIn::default() }, PASSKEY, false),
        (WaysIn { passkeys: passkeys(&[1, 2]), ..WaysIn::default() }, PASSKEY, true),
        (WaysIn { passkeys: passkeys(&[1]), ..password() }, PASSKEY, true),
        (WaysIn { identities: linked_at(&company()), ..WaysIn::default() }, IDENTITY, false),
        (WaysIn { identities: linked_at(&company()), ..password() }, IDENTITY, true),
    ] {
        assert_eq!(ways.can_spare(way), expected, "{ways:?}");
    }
}

#[test]
fn for_a_bound_account_only_its_maker_counts() {
    let bound_to = |maker| WaysIn {
        bound_to: Some(maker),
        identities: linked_at(&company()),
        passkeys: vec![passkey(1, &ann())],
        ..password()
    };

    assert!(bound_to(company().id).can_spare(WayIn::Password));
    assert!(!bound_to(company().id).can_spare(IDENTITY));
    assert!(!bound_to(Uuid::nil()).can_spare(WayIn::Password));
}
