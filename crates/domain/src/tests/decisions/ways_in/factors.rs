//! What each kind of proof counts for in a sign-in.

use self::Answer::{Admit, Ask, Enrol};
use crate::Policy;
use crate::access::Admission;
use crate::accounts::Account;
use crate::internal::FactorRule::{self, Everyone, Nobody};
use crate::internal::Method::{
    self, EmailCode, OneTimeCode, Passkey, Password, RecoveryCode, Upstream, UpstreamTwoFactors,
    VerifiedPasskey,
};
use crate::model::sign_in::{Decision, Door, decide};
use crate::passwords::PasswordHash;
use crate::tests::decisions::fixtures::ann;
use crate::tests::fixtures::{factor_for, proofs_by};

#[derive(Debug, PartialEq)]
enum Answer {
    Admit,
    Ask,
    Enrol,
}

fn answer(account: &Account, has_passkey: bool, rule: FactorRule, methods: &[Method]) -> Answer {
    let (policy, door) = (Policy::default(), Door::SignIn(Admission::Full));
    match decide(account, has_passkey, &policy, &factor_for(rule), door, &proofs_by(methods)) {
        Decision::Admit(_) => Admit,
        Decision::AskForFactor => Ask,
        Decision::MustEnrol(_) => Enrol,
        Decision::Refuse(bar) => panic!("{bar:?}"),
    }
}

fn with_password() -> Account {
    Account { password: Some(PasswordHash::from_stored("hash".into())), ..ann() }
}

fn enrolled() -> Account {
    Account { totp_step: Some(1), ..with_password() }
}

#[test]
fn two_factors_are_a_first_and_a_second_or_one_proof_that_is_both() {
    let table: [(&[Method], bool, bool); 11] = [
        // Proofs, whether they have a first factor, whether they have two.
        (&[EmailCode], true, false),
        (&[Upstream], true, false),
        (&[Password, EmailCode, Upstream], true, false),
        (&[Passkey], false, false),
        (&[Passkey, OneTimeCode, RecoveryCode], false, false),
        (&[Password, Passkey], true, true),
        (&[EmailCode, Passkey], true, true),
        (&[EmailCode, RecoveryCode], true, true),
        (&[Upstream, OneTimeCode], true, true),
        (&[VerifiedPasskey], true, true),
        (&[UpstreamTwoFactors], true, true),
    ];
    for (methods, first, two) in table {
        let proofs = proofs_by(methods);
        assert_eq!(
            (proofs.has_first_factor(), proofs.has_two_factors()),
            (first, two),
            "{methods:?}"
        );
    }
}

#[test]
fn what_is_cut_down_to_one_factor_keeps_no_proof_that_is_both() {
    let all = || proofs_by(Method::ALL);
    assert_eq!(all().one_factor(), proofs_by(&[Password, EmailCode, Upstream]));
    assert_eq!(
        all().first_factors(),
        proofs_by(&[Password, VerifiedPasskey, EmailCode, Upstream, UpstreamTwoFactors])
    );
}

#[test]
fn a_one_time_code_counts_only_while_the_account_has_its_factor() {
    for (second, outlasts) in [(OneTimeCode, false), (Passkey, true), (UpstreamTwoFactors, true)] {
        let proofs = proofs_by(&[Password, second]);
        assert!(proofs.are_two_factors_of(&enrolled()), "{second:?}");
        assert_eq!(proofs.are_two_factors_of(&ann()), outlasts, "{second:?}");
    }
}

#[test]
fn two_factor_login_asks_after_every_first_proof() {
    for first in [Password, EmailCode, Upstream] {
        assert_eq!(answer(&enrolled(), true, Nobody, &[first]), Ask, "{first:?}");
        assert_eq!(answer(&enrolled(), true, Nobody, &[first, Passkey]), Admit, "{first:?}");
    }
}

#[test]
fn a_passkey_changes_nothing_for_other_proofs_unless_the_mailbox_would_replace_it() {
    let table: [(Account, &[Method], Answer); 6] = [
        (with_password(), &[Password], Admit),
        (with_password(), &[EmailCode], Admit),
        (ann(), &[Upstream], Admit),
        (ann(), &[EmailCode], Ask),
        (ann(), &[EmailCode, RecoveryCode], Admit),
        (ann(), &[Passkey], Ask),
    ];
    for (account, methods, expected) in table {
        assert_eq!(answer(&account, true, Nobody, methods), expected, "{methods:?}");
    }
    assert_eq!(answer(&ann(), false, Nobody, &[EmailCode]), Admit);
}

#[test]
fn where_a_factor_is_required_nobody_enrols_another_beside_a_passkey() {
    let table: [(bool, &[Method], Answer); 7] = [
        (false, &[EmailCode], Enrol),
        (false, &[Upstream], Enrol),
        (false, &[UpstreamTwoFactors], Admit),
        (true, &[Password], Ask),
        (true, &[Password, Passkey], Admit),
        (true, &[Password, RecoveryCode], Admit),
        (true, &[VerifiedPasskey], Admit),
    ];
    for (has_passkey, methods, expected) in table {
        assert_eq!(
            answer(&with_password(), has_passkey, Everyone, methods),
            expected,
            "{methods:?}"
        );
    }
}
