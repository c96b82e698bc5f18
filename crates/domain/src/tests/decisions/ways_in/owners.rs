//! What an owner must have proved lately to add or remove a way in.

use crate::access::{Caller, Denial};
use crate::internal::Method::{
    EmailCode, OneTimeCode, Passkey, Password, RecoveryCode, Upstream, UpstreamTwoFactors,
    VerifiedPasskey,
};
use crate::internal::Requirement::{RecentFactor, RecentProof};
use crate::mocks::{NOW, with_key};
use crate::model::ways_in::check_recent_proof_of_owner;
use crate::tests::decisions::fixtures::ann;
use crate::tests::fixtures::{enrolling, proofs_by, proved, stale_proofs_by};

/// What denies the caller while the account has no factor, and once it has one.
fn denials(caller: &Caller) -> [Option<Denial>; 2] {
    [false, true].map(|is_guarded| check_recent_proof_of_owner(caller, is_guarded, NOW).err())
}

#[test]
fn a_sign_in_is_enough_only_until_the_account_has_a_factor() {
    for method in [Password, EmailCode, Upstream, UpstreamTwoFactors] {
        let caller = proved(&ann(), proofs_by(&[method]));
        assert_eq!(denials(&caller), [None, Some(RecentFactor.unmet())], "{method:?}");
    }
    assert_eq!(denials(&enrolling(&ann())), [None, Some(RecentFactor.unmet())]);
}

#[test]
fn any_enrolled_factor_will_then_do_however_old_the_first_proof_is() {
    for method in [OneTimeCode, RecoveryCode, Passkey, VerifiedPasskey] {
        let caller = proved(&ann(), stale_proofs_by(&[Password]).with(method, NOW));
        assert_eq!(check_recent_proof_of_owner(&caller, true, NOW), Ok(()), "{method:?}");
    }
}

#[test]
fn no_proof_of_ten_minutes_ago_is_recent() {
    let caller = proved(&ann(), stale_proofs_by(&[Password, VerifiedPasskey]));
    assert_eq!(denials(&caller), [Some(RecentProof.unmet()), Some(RecentFactor.unmet())]);
}

#[test]
fn a_key_is_never_enough_whatever_its_maker_proved() {
    let key = with_key(&ann(), None).having_proved(VerifiedPasskey, NOW);
    assert_eq!(denials(&key), [Some(Denial::SessionRequired), Some(Denial::SessionRequired)]);
}
