//! What an account says about itself, and how a new one starts.

use uuid::Uuid;

use crate::access::Admission::{AddressOptional, Full};
use crate::accounts::Bar::{Disabled, Unapproved, Unverified};
use crate::accounts::{
    Account, AccountChanges, AccountId, AccountRef, Approval, Identity, LoginName, PersonName,
    PhoneNumber, Profile, ProfileChanges,
};
use crate::mocks::{NOW, role};
use crate::passwords::PasswordHash;
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::tests::decisions::fixtures::{ann, ann_as, email, manager, staff, username};
use crate::{Policy, Problem};

fn requiring(require_verified_email: bool, require_approval: bool) -> Policy {
    Policy { require_verified_email, require_approval, ..Policy::default() }
}

fn newcomer() -> Account {
    Account { admitted: false, email_confirmed: false, approval: None, ..ann() }
}

#[test]
fn entry_is_barred_by_a_ban_then_by_each_step_that_the_policy_requires() {
    let policies = [
        requiring(false, false),
        requiring(true, false),
        requiring(false, true),
        requiring(true, true),
    ];
    for (account, bars) in [
        (ann(), [None; 4]),
        (Account { email_confirmed: false, ..ann() }, [None; 4]),
        (Account { admitted: false, ..ann() }, [None, Some(Unverified), None, Some(Unverified)]),
        (Account { approval: None, ..ann() }, [None, None, Some(Unapproved), Some(Unapproved)]),
        (newcomer(), [None, Some(Unverified), Some(Unapproved), Some(Unverified)]),
        (Account { disabled: true, ..newcomer() }, [Some(Disabled); 4]),
        (Account { disabled: true, ..ann_as(&[Admin]) }, [Some(Disabled); 4]),
    ] {
        let answers = policies.each_ref().map(|policy| account.check_entry(policy, Full).err());
        assert_eq!(answers, bars, "{account:?}");
    }
}

#[test]
fn an_optional_address_excuses_only_the_verification_of_an_account_without_one() {
    let without_address = || Account { email: None, admitted: false, ..ann() };
    for (account, bars) in [
        (without_address(), [Some(Unverified), None]),
        (Account { admitted: false, ..ann() }, [Some(Unverified), Some(Unverified)]),
        (Account { approval: None, ..without_address() }, [Some(Unverified), Some(Unapproved)]),
        (Account { disabled: true, ..without_address() }, [Some(Disabled), Some(Disabled)]),
    ] {
        let bar = |admission| account.check_entry(&requiring(true, true), admission).err();
        assert_eq!([Full, AddressOptional].map(bar), bars, "{account:?}");
    }
}

#[test]
fn an_account_is_named_by_its_ids_its_address_and_its_username() {
    let account = Account { username: Some(username("Ann")), ..ann() };
    let login = |name| AccountRef::Login(LoginName::parse(name).unwrap());
    for (reference, is_named) in [
        (AccountRef::Id(AccountId(1)), true),
        (AccountRef::Id(AccountId(2)), false),
        (AccountRef::Uuid(Uuid::from_u128(1)), true),
        (AccountRef::Uuid(Uuid::from_u128(2)), false),
        (login(" USER1@Example.com "), true),
        (login("user2@example.com"), false),
        (login("aNN"), true),
        (login("user1"), false),
        (login("1"), false),
    ] {
        assert_eq!(account.is_named_by(&reference), is_named, "{reference:?}");
    }
}

#[test]
fn an_id_is_an_integer_or_a_uuid() {
    let neither = || Err(Problem::rule("value is not a valid integer or UUID"));
    for (text, parsed) in [
        ("7", Ok(AccountRef::Id(AccountId(7)))),
        ("9223372036854775807", Ok(AccountRef::Id(AccountId(i64::MAX)))),
        ("9223372036854775808", neither()),
        ("00000000-0000-0000-0000-000000000007", Ok(AccountRef::Uuid(Uuid::from_u128(7)))),
        ("user1@example.com", neither()),
        ("", neither()),
    ] {
        assert_eq!(AccountRef::parse_id(text), parsed, "{text:?}");
    }
}

#[test]
fn the_label_is_the_address_or_else_the_username() {
    let named = || Account { username: Some(username("Ann")), ..ann() };
    for (account, label) in [
        (named(), "user1@example.com"),
        (Account { email: None, ..named() }, "Ann"),
        (Account { email: None, ..ann() }, ""),
    ] {
        assert_eq!(account.label(), label);
    }
}

#[test]
fn an_address_is_confirmed_or_unconfirmed_and_a_missing_one_is_neither() {
    for (email, email_confirmed, confirmed, is_unconfirmed) in [
        (ann().email, true, ann().email, false),
        (ann().email, false, None, true),
        (None, false, None, false),
    ] {
        let account = Account { email, email_confirmed, ..ann() };
        assert_eq!(account.confirmed_email(), confirmed.as_ref());
        assert_eq!(account.has_unconfirmed_email(), is_unconfirmed, "{account:?}");
    }
}

#[test]
fn only_ascii_case_leaves_an_address_the_same_mailbox() {
    for (old, new, has_moved) in [
        (Some("ann@example.com"), Some("ann@example.com"), false),
        (Some("ann@example.com"), Some("ANN@Example.com"), false),
        (Some("ann@example.com"), Some("anne@example.com"), true),
        (Some("é@example.com"), Some("É@example.com"), true),
        (None, Some("ann@example.com"), true),
        (Some("ann@example.com"), None, true),
        (None, None, false),
    ] {
        let before = Account { email: old.map(email), ..ann() };
        let after = Account { email: new.map(email), ..ann() };
        assert_eq!(after.has_moved_from(&before), has_moved, "{old:?} to {new:?}");
    }
}

#[test]
fn a_dialect_sees_the_highest_role_that_it_knows() {
    for (account, seen) in [
        // With auditors, without.
        (ann(), [User, User]),
        (ann_as(&[User, Auditor]), [Auditor, User]),
        (ann_as(&[User, Auditor, Admin]), [Admin, Admin]),
        (manager(), [User, User]),
    ] {
        let known = [BuiltInRole::ALL, BuiltInRole::USER_OR_ADMIN];
        assert_eq!(known.map(|known| account.role_among(known)), seen, "{account:?}");
    }
}

#[test]
fn an_admin_is_known_by_the_roles_id_and_not_by_its_name() {
    let mut namesake = staff(&[]);
    namesake.name = Admin.into();
    for (roles, is_admin) in [
        (vec![role(User), role(Admin)], true),
        (vec![role(Auditor)], false),
        (vec![namesake], false),
    ] {
        assert_eq!(Account { roles, ..ann() }.is_admin(), is_admin);
    }
}

#[test]
fn the_permissions_of_all_roles_are_listed_in_order_and_once() {
    for (roles, listed) in [
        (vec![role(User)], vec![]),
        (vec![role(Auditor), staff(&["a", "audit:read", "z"])], vec!["a", "audit:read", "z"]),
    ] {
        assert_eq!(Account { roles, ..ann() }.permissions(), listed);
    }
}

#[test]
fn confirming_an_address_admits_the_account_and_does_not_approve_it() {
    let mut account = newcomer();
    account.confirm_email();
    assert_eq!(account, Account { approval: None, ..ann() });
}

#[test]
fn a_new_password_always_has_a_new_version_and_need_not_be_changed() {
    let hash = PasswordHash::from_stored("hash".into());
    for (old, new) in [(0, 1), (i32::MAX, i32::MIN)] {
        let mut account = Account { password_version: old, must_change_password: true, ..ann() };
        account.set_password(hash.clone());
        assert_eq!(
            account,
            Account { password: Some(hash.clone()), password_version: new, ..ann() }
        );
    }
}

#[test]
fn a_new_account_needs_an_address_or_a_username() {
    for (email, username, problem) in [
        (ann().email, Some(username("ann")), None),
        (ann().email, None, None),
        (None, Some(username("ann")), None),
        (None, None, Some(Problem::Missing.at("email"))),
    ] {
        let identity = Identity { email, username, ..Identity::default() };
        assert_eq!(identity.into_account(Uuid::max(), NOW).err(), problem);
    }
}

#[test]
fn a_new_account_takes_only_its_names_and_profile_from_a_form() {
    let phone_number = PhoneNumber::parse("123").ok();
    let form = AccountChanges {
        email: ann().email,
        username: Some(username("ann")),
        first_name: PersonName::parse("Ann").ok(),
        last_name: PersonName::parse("Lee").ok(),
        profile: ProfileChanges { phone_number: Some(phone_number.clone()), ..Default::default() },
        enabled: Some(false),
        ..AccountChanges::default()
    };
    let expected = Account {
        id: AccountId(0),
        uuid: Uuid::max(),
        email: ann().email,
        email_confirmed: false,
        username: Some(username("ann")),
        first_name: PersonName::parse("Ann").unwrap(),
        last_name: PersonName::parse("Lee").unwrap(),
        password: None,
        password_version: 0,
        must_change_password: false,
        disabled: false,
        admitted: true,
        approval: Some(Approval { by: None, at: None }),
        totp_step: None,
        roles: Vec::new(),
        profile: Profile { phone_number, ..Profile::default() },
        created_at: NOW,
        updated_at: NOW,
        last_login_at: None,
    };
    assert_eq!(Identity::from(form).into_account(Uuid::max(), NOW), Ok(expected));
}
