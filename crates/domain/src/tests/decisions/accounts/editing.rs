//! Applying what a caller asks for, and telling what differs afterwards.

use crate::Refusal;
use crate::access::Caller;
use crate::accounts::{
    Account, AccountChanges, AvatarUrl, JsonObject, PersonName, PhoneNumber, ProfileChanges,
};
use crate::mocks::{NOW, signed_in, with_key};
use crate::model::accounts::AccountField;
use crate::passwords::{Password, PasswordAttempt, PasswordHash};
use crate::roles::BuiltInRole::Admin;
use crate::roles::RoleChoice;
use crate::tests::decisions::fixtures::{admin, ann, ann_after, ann_as, at, email, username};

fn nothing() -> AccountChanges {
    AccountChanges::default()
}

fn move_to(address: &str) -> AccountChanges {
    AccountChanges { email: Some(email(address)), ..nothing() }
}

fn new_password() -> AccountChanges {
    AccountChanges { password: Password::parse("a new password").ok(), ..nothing() }
}

fn name(text: &str) -> PersonName {
    PersonName::parse(text).unwrap()
}

#[test]
fn a_change_touches_only_its_own_field_and_neither_password_nor_roles() {
    let phone = || PhoneNumber::parse("123").ok();
    let before = || {
        ann_after(|ann| {
            ann.username = Some(username("ann"));
            ann.first_name = name("Ann");
            ann.last_name = name("Lee");
            ann.profile.phone_number = phone();
        })
    };
    let no_phone = ProfileChanges { phone_number: Some(None), ..ProfileChanges::default() };
    for (changes, after) in [
        (nothing(), before()),
        (
            AccountChanges { username: Some(username("bea")), ..nothing() },
            Account { username: Some(username("bea")), ..before() },
        ),
        (
            AccountChanges { first_name: Some(name("Bea")), ..nothing() },
            Account { first_name: name("Bea"), ..before() },
        ),
        (
            AccountChanges { last_name: Some(name("")), ..nothing() },
            Account { last_name: name(""), ..before() },
        ),
        (
            AccountChanges { profile: no_phone, ..nothing() },
            Account { profile: ann().profile, ..before() },
        ),
        (new_password(), before()),
        (AccountChanges { roles: Some(RoleChoice::Add(Admin.into())), ..nothing() }, before()),
    ] {
        assert_eq!(changes.applied_to(&before(), &Caller::operator()), Ok(after));
    }
}

#[test]
fn a_ban_is_set_or_lifted_only_when_asked() {
    for (was_disabled, enabled, disabled) in [
        (false, None, false),
        (true, None, true),
        (false, Some(false), true),
        (true, Some(false), true),
        (false, Some(true), false),
        (true, Some(true), false),
    ] {
        let before = Account { disabled: was_disabled, ..ann() };
        let after =
            AccountChanges { enabled, ..nothing() }.applied_to(&before, &Caller::operator());
        assert_eq!(after, Ok(Account { disabled, ..ann() }), "{was_disabled} with {enabled:?}");
    }
}

#[test]
fn only_someone_else_vouches_for_a_new_address_and_not_in_place_of_an_unconfirmed_one() {
    let unconfirmed = || Account { email_confirmed: false, admitted: false, ..ann() };
    let without_address = || Account { email: None, ..unconfirmed() };
    for (caller, before, email_confirmed, admitted) in [
        (signed_in(&ann()), ann(), false, true),
        (signed_in(&ann()), without_address(), false, false),
        (with_key(&ann(), None), ann(), false, true),
        (signed_in(&admin()), admin(), false, true),
        (signed_in(&admin()), ann(), true, true),
        (signed_in(&admin()), without_address(), true, true),
        (signed_in(&admin()), unconfirmed(), false, false),
        (Caller::operator(), ann(), true, true),
        (Caller::operator(), unconfirmed(), false, false),
    ] {
        let after = move_to("new@example.com").applied_to(&before, &caller);
        let email = Some(email("new@example.com"));
        assert_eq!(after, Ok(Account { email, email_confirmed, admitted, ..before }), "{caller:?}");
    }
}

#[test]
fn a_respelled_address_is_as_confirmed_as_it_was() {
    for (caller, email_confirmed) in [(signed_in(&ann()), true), (signed_in(&admin()), false)] {
        let before = Account { email_confirmed, ..ann() };
        let after = move_to("USER1@example.com").applied_to(&before, &caller);
        assert_eq!(after, Ok(Account { email: Some(email("USER1@example.com")), ..before }));
    }
}

#[test]
fn a_second_factor_guards_the_mailbox_against_every_caller() {
    let enrolled = Account { totp_step: Some(1), ..ann() };
    for caller in [signed_in(&enrolled), signed_in(&admin()), Caller::operator()] {
        for (address, refusal) in
            [("new@example.com", Some(Refusal::AddressGuarded.into())), ("USER1@example.com", None)]
        {
            assert_eq!(
                move_to(address).applied_to(&enrolled, &caller).err(),
                refusal,
                "{caller:?}"
            );
        }
    }
}

#[test]
fn a_password_or_any_other_spelling_of_the_address_alters_credentials() {
    for (changes, account, alters) in [
        (nothing(), ann(), false),
        (AccountChanges { username: Some(username("ann")), ..nothing() }, ann(), false),
        (move_to("user1@example.com"), ann(), false),
        (move_to("USER1@example.com"), ann(), true),
        (move_to("new@example.com"), ann(), true),
        (move_to("new@example.com"), Account { email: None, ..ann() }, true),
        (new_password(), ann(), true),
    ] {
        assert_eq!(changes.alters_credentials_of(&account), alters, "{changes:?}");
    }
}

#[test]
fn a_new_or_a_current_password_involves_hashing() {
    let current_password = PasswordAttempt::parse("old").ok();
    for (changes, involves) in [
        (move_to("new@example.com"), false),
        (new_password(), true),
        (AccountChanges { current_password, ..nothing() }, true),
    ] {
        assert_eq!(changes.involves_password(), involves, "{changes:?}");
    }
}

fn changed(before: &Account, after: &Account) -> Vec<&'static str> {
    AccountField::changed(before, after).into_iter().map(AccountField::name).collect()
}

#[test]
fn each_changed_field_is_named_as_the_api_spells_it_and_in_a_fixed_order() {
    type Edit = fn(&mut Account);
    fn object() -> Option<JsonObject> {
        Some(JsonObject::from_stored("{}".into()))
    }
    let table: [(&str, Edit); 14] = [
        ("email", |ann| ann.email = Some(email("USER1@example.com"))),
        ("username", |ann| ann.username = Some(username("ann"))),
        ("first_name", |ann| ann.first_name = name("Ann")),
        ("last_name", |ann| ann.last_name = name("Lee")),
        ("password", |ann| ann.password_version = 1),
        ("is_active", |ann| ann.disabled = true),
        ("is_verified", |ann| ann.email_confirmed = false),
        ("is_approved", |ann| ann.approval = None),
        ("totp_enabled", |ann| ann.totp_step = Some(1)),
        ("roles", |ann| ann.roles = ann_as(&[Admin]).roles),
        ("phone_number", |ann| ann.profile.phone_number = PhoneNumber::parse("123").ok()),
        ("avatar_url", |ann| ann.profile.avatar_url = AvatarUrl::parse("https://a.example").ok()),
        ("preferences", |ann| ann.profile.preferences = object()),
        ("metadata", |ann| ann.profile.metadata = object()),
    ];
    let mut all_changed = ann();
    for (field, edit) in table {
        assert_eq!(changed(&ann(), &ann_after(edit)), [field]);
        assert_eq!(changed(&ann_after(edit), &ann()), [field]);
        edit(&mut all_changed);
    }
    assert_eq!(changed(&ann(), &all_changed), table.map(|(field, _)| field));
}

#[test]
fn what_a_sign_in_updates_is_no_changed_field() {
    let before = Account { totp_step: Some(1), ..ann() };
    let after = Account {
        password: Some(PasswordHash::from_stored("upgraded".into())),
        totp_step: Some(2),
        last_login_at: Some(NOW),
        updated_at: at(1),
        ..ann()
    };
    assert_eq!(AccountField::changed(&before, &after), []);
}
