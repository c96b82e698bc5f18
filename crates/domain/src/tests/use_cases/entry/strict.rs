//! Strict mode's demand for a recent proof, at each act that makes it.

use uuid::Uuid;

use crate::access::{Caller, Credential, Denial, Dialect};
use crate::accounts::{
    Account, AccountChanges, AccountId, AccountRef, Identity, NewAccount, PersonName, Target,
};
use crate::internal::{Delivery, Invitation, Inviter, Pasted, Requirement};
use crate::keys::ApiKey;
use crate::mocks::{NOW, account, caller, key, session, with_key};
use crate::roles::BuiltInRole::{Admin, User};
use crate::roles::{RoleChanges, RoleChoice, RoleName};
use crate::tests::fixtures::{proved, strict, two_factors};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ANN, CUSTOM_ROLE, admin, ann, custom_role, email, enrolled_ann, new_password, right_password,
};
use crate::tests::use_cases::keys::{new_key, switching};
use crate::{Doorward, Result};

type Act = (&'static str, fn(&Doorward, &Caller) -> Result<()>);

const BANNED: AccountRef = AccountRef::Id(AccountId(4));
const ID: Uuid = Uuid::from_u128(7);

const ON_OTHERS: &[Act] = &[
    ("create an account", |d, caller| {
        let identity = Identity { email: Some(email("new@example.com")), ..Identity::default() };
        let new = NewAccount {
            identity,
            password: new_password(),
            roles: RoleChoice::default(),
            enabled: true,
        };
        d.create_account(caller, new).map(drop)
    }),
    ("grant a role", |d, caller| {
        let roles = Some(RoleChoice::Add(Admin.into()));
        d.update_account(caller, &ANN.into(), AccountChanges { roles, ..Default::default() })
            .map(drop)
    }),
    ("approve", |d, caller| d.approve_account(caller, &BANNED).map(drop)),
    ("lift a ban", |d, caller| d.set_banned(caller, &BANNED, false).map(drop)),
    ("delete an account", |d, caller| d.delete_other_account(caller, &ANN).map(drop)),
    ("issue a reset token", |d, caller| d.issue_reset_token(caller, &ANN).map(drop)),
    ("remove a factor", |d, caller| d.remove_second_factor(caller, &ANN)),
    ("create a role", |d, caller| d.create_role(caller, renaming()).map(drop)),
    ("change a role", |d, caller| d.update_role(caller, CUSTOM_ROLE, renaming()).map(drop)),
    ("delete a role", |d, caller| d.delete_role(caller, CUSTOM_ROLE)),
    ("invite", |d, caller| {
        d.invitations().invite(caller, &email("new@example.com"), &RoleChoice::default()).map(drop)
    }),
    ("invite a list", |d, caller| {
        let entries = Pasted::list("new@example.com").unwrap();
        d.invitations().invite_all(caller, entries, &RoleChoice::default()).map(drop)
    }),
    ("invite again", |d, caller| d.invitations().resend(caller, ID).map(drop)),
];

const ON_ONESELF: &[Act] = &[
    ("change the password", |d, caller| {
        d.change_password(caller, right_password(), new_password())
    }),
    ("change the address", |d, caller| {
        d.request_address_change(caller, email("new@example.com"), &right_password())
    }),
    ("make a key", |d, caller| d.create_key(caller, new_key()).map(drop)),
    ("switch a key on", |d, caller| {
        d.update_key(caller, &Target::Own, ID, switching(true)).map(drop)
    }),
    ("end a session", |d, caller| d.end_session(caller, &Target::Own, ID)),
    ("end all sessions", |d, caller| d.end_all_sessions(caller, &Target::Own).map(drop)),
    ("disable the account", |d, caller| d.disable_own_account(caller).map(drop)),
    ("delete the account", |d, caller| d.delete_account(caller, &Target::Own).map(drop)),
];

/// Those that shut someone out, or give nothing away.
const QUICK: &[Act] = &[
    ("ban", |d, caller| d.set_banned(caller, &ANN, true).map(drop)),
    ("end another's sessions", |d, caller| d.end_all_sessions(caller, &ANN.into()).map(drop)),
    ("delete a key", |d, caller| d.delete_key(caller, &Target::Own, ID)),
    ("delete all keys", |d, caller| d.delete_all_keys(caller, &ANN.into()).map(drop)),
    ("withdraw an invitation", |d, caller| d.invitations().withdraw(caller, ID).map(drop)),
    ("log out", |d, caller| d.log_out(caller)),
    ("change a first name", |d, caller| {
        let first_name = PersonName::parse("Ada").ok();
        d.update_account(caller, &Target::Own, AccountChanges { first_name, ..Default::default() })
            .map(drop)
    }),
];

fn renaming() -> RoleChanges {
    RoleChanges { name: RoleName::parse("renamed").ok(), ..RoleChanges::default() }
}

/// Has what each of the acts needs.
fn scene() -> Scene {
    let banned = Account { disabled: true, approval: None, ..account(4, User) };
    let mut scene = Scene::with(&[&admin(), &enrolled_ann(), &banned, &account(5, Admin)]);
    scene.roles.push(custom_role(&[]));
    scene.keys = vec![key(&admin(), None), ApiKey { id: ID, active: false, ..key(&admin(), None) }];
    scene.invitations.push(Invitation {
        id: ID,
        email: email("invited@example.com"),
        roles: Vec::new(),
        inviter: Inviter::Operator,
        link: ID,
        expires_at: NOW,
        delivery: Delivery::new(NOW),
    });
    scene.under(strict())
}

#[track_caller]
fn assert_each(acts: &[Act], caller: &Caller, expected: Result<(), Denial>) {
    for (name, act) in acts {
        let (outcome, journal) = scene().run(|d| act(d, caller));

        assert_eq!(outcome, expected.clone().map_err(Into::into), "{name}");
        let was_denied = journal.entries.iter().map(|entry| entry.action == "access_denied");
        assert_eq!(Vec::from_iter(was_denied).contains(&true), expected.is_err(), "{name}");
    }
}

#[test]
fn a_sign_in_of_ten_minutes_ago_allows_no_sensitive_act() {
    for acts in [ON_OTHERS, ON_ONESELF] {
        assert_each(
            acts,
            &proved(&admin(), two_factors(600)),
            Err(Requirement::RecentProof.unmet()),
        );
    }
}

#[test]
fn a_recent_sign_in_allows_them_all() {
    for acts in [ON_OTHERS, ON_ONESELF] {
        assert_each(acts, &proved(&admin(), two_factors(599)), Ok(()));
    }
}

#[test]
fn shutting_someone_out_takes_no_recent_sign_in() {
    assert_each(QUICK, &proved(&admin(), two_factors(3600)), Ok(()));
}

#[test]
fn a_key_manages_others() {
    assert_each(ON_OTHERS, &with_key(&admin(), None), Ok(()));
}

#[test]
fn a_key_is_no_way_round_its_owners_sign_in() {
    assert_each(ON_ONESELF, &with_key(&admin(), None), Err(Denial::SessionRequired));
}

#[test]
fn the_operator_can_always_remove_a_lost_factor_and_that_ends_the_sessions() {
    let (outcome, journal) = scene().run(|d| d.remove_second_factor(&Caller::operator(), &ANN));

    assert_eq!(outcome, Ok(()));
    journal.includes(&["delete secret totp", "end all sessions of 2", "commit"]);
}

#[test]
fn a_ban_ends_the_sessions() {
    let (_, journal) = scene().run(|d| d.set_banned(&Caller::operator(), &ANN, true));
    journal.includes(&["end all sessions of 2", "audit user_disabled", "commit"]);
}

#[test]
fn no_dialect_is_excused_from_giving_the_current_password() {
    let session = Credential::Session(session(&ann(), Dialect::Template));
    let caller = caller(&ann(), session, Dialect::Template);
    let changes = AccountChanges { password: Some(new_password()), ..AccountChanges::default() };

    let (outcome, _) = scene().run(|d| d.update_account(&caller, &Target::Own, changes));

    assert_eq!(outcome, Err(Denial::CurrentPasswordRequired.into()));
}
