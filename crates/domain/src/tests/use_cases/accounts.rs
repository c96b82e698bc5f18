use mockall::predicate::eq;

use crate::Refusal;
use crate::access::{Credential, Dialect, Presented, Reason};
use crate::accounts::{Account, AccountChanges, AccountId, AccountRef, Email, Target};
use crate::mail::MailKind;
use crate::mocks::{Mocks, account, caller, role, session};
use crate::passwords::{Password, PasswordHash};
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::RoleChoice;

const OTHER: AccountRef = AccountRef::Id(AccountId(2));

#[test]
fn a_change_that_changes_nothing_leaves_no_trace() {
    let auditor = Account { roles: vec![role(User), role(Auditor)], ..account(2, User) };
    let mut mocks = Mocks::default();
    let admin = mocks.sign_in(&account(1, Admin));
    mocks.finding(&auditor);
    mocks.db.roles.expect_all().return_const(Ok(BuiltInRole::ALL
        .iter()
        .copied()
        .map(role)
        .collect()));
    let roles = Some(RoleChoice::Single { role: Auditor.into(), known: BuiltInRole::ALL });
    let changes =
        AccountChanges { roles, email: auditor.email.clone(), ..AccountChanges::default() };

    assert_eq!(mocks.build().update_account(&admin, &OTHER.into(), changes), Ok(auditor));
}

fn new_password(mocks: &mut Mocks) -> AccountChanges {
    mocks.hasher.expect_hash().return_const(Ok(PasswordHash::from_stored("new".into())));
    AccountChanges {
        password: Password::parse("an uncommon one").ok(),
        ..AccountChanges::default()
    }
}

#[test]
fn a_new_password_ends_other_sessions_and_tells_the_owner() {
    let ann = account(2, User);
    let own = session(&ann, Dialect::Template);
    let mut mocks = Mocks::default();
    let changes = new_password(&mut mocks);
    mocks.finding(&ann);
    mocks.db.sessions.expect_find().return_const(Ok(Some(own.clone())));
    mocks.auditing("password_changed");
    mocks
        .db
        .accounts
        .expect_update()
        .withf(|saved| saved.password_version == 1)
        .once()
        .return_const(Ok(()));
    mocks
        .db
        .sessions
        .expect_delete_all()
        .with(eq(ann.id), eq(Some(own.id)))
        .once()
        .return_const(Ok(3));
    mocks.db.links.expect_of_account().once().return_const(Ok(Vec::new()));
    mocks.db.recovery_codes.expect_replace_all().return_const(Ok(()));
    mocks.db.secrets.expect_delete().return_const(Ok(()));
    mocks.db.throttles.expect_clear_all().once().return_const(Ok(()));
    mocks
        .db
        .mail
        .expect_insert()
        .withf(|mail| mail.kind == MailKind::PasswordChanged)
        .once()
        .return_const(Ok(()));

    let caller = caller(&ann, Credential::Session(own), Dialect::Template);
    mocks.build().update_account(&caller, &Target::Own, changes).unwrap();
}

#[test]
fn a_request_under_way_cannot_undo_the_reset_that_ended_its_session() {
    let ann = account(2, User);
    let mut mocks = Mocks::default();
    let changes = new_password(&mut mocks);
    mocks.finding(&Account { password_version: 1, ..ann.clone() });
    mocks.db.sessions.expect_find().return_const(Ok(None));

    let squatter =
        caller(&ann, Credential::Session(session(&ann, Dialect::Template)), Dialect::Template);
    let outcome = mocks.build().update_account(&squatter, &Target::Own, changes);

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
}

#[test]
fn seeding_never_promotes_an_existing_account() {
    let mut mocks = Mocks::default();
    mocks.finding(&account(2, User));
    let operator = crate::access::Caller::operator();
    let email = Email::parse("user2@example.com").unwrap();
    let outcome = mocks
        .build()
        .seed_admin::<crate::Error>(&operator, email, None, || panic!("no password is needed"));
    assert_eq!(outcome.unwrap_err(), Refusal::NotAnAdmin.into());
}
