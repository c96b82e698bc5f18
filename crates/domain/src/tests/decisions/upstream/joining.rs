//! What becomes of someone whose identity is linked to no account.

use serde_json::{Value, json};
use uuid::Uuid;

use crate::Policy;
use crate::accounts::Account;
use crate::internal::WayInRefusal::{self, AddressTaken, NoAddress};
use crate::internal::{EntryPolicy, IdentityProvider, Requirement, Tried};
use crate::mocks::NOW;
use crate::model::upstream::{Holder, Person, Welcome, welcome};
use crate::tests::decisions::fixtures::{admin, ann, email};
use crate::tests::fixtures::{closed, company, only_at};

fn verified() -> Person {
    let claims = json!({"sub": "s-1", "email": "ann@example.com", "email_verified": true});
    Person::of_claims(&company(), &claims, &Value::Null).unwrap()
}

fn unverified() -> Person {
    Person { is_email_verified: false, ..verified() }
}

fn without_address() -> Person {
    Person { email: None, ..unverified() }
}

fn trusted() -> IdentityProvider {
    IdentityProvider { trust_email: true, ..company() }
}

fn open_to_all() -> IdentityProvider {
    IdentityProvider { admit_all: true, ..company() }
}

/// One whose owner confirmed the address by mail, and that has no factor.
fn proved(account: &Account) -> Holder<'_> {
    Holder {
        account,
        is_only_registered: false,
        has_proved_email: true,
        is_guarded: false,
        is_spoken_for: false,
    }
}

fn vouched(account: &Account) -> Holder<'_> {
    Holder { has_proved_email: false, ..proved(account) }
}

fn guarded(holder: Holder) -> Holder {
    Holder { is_guarded: true, ..holder }
}

fn meeting(
    provider: &IdentityProvider,
    person: &Person,
    holder: &Holder,
) -> Result<Welcome, WayInRefusal> {
    welcome(provider, person, Some(holder), &Policy::default(), &EntryPolicy::default()).unwrap()
}

fn new_account(
    provider: &IdentityProvider,
    person: &Person,
    policy: &Policy,
    entry: &EntryPolicy,
) -> Tried<Account> {
    Ok(welcome(provider, person, None, policy, entry)?.map(|decision| {
        let Welcome::NewAccount(newcomer) = decision else { panic!("{decision:?}") };
        newcomer.into_account(person, Uuid::nil(), NOW)
    }))
}

#[test]
fn an_address_gets_nobody_an_account_that_has_it_unless_it_is_both_verified_and_trusted() {
    let ann = ann();
    for holder in
        [proved(&ann), vouched(&ann), Holder { is_only_registered: true, ..vouched(&ann) }]
    {
        assert_eq!(meeting(&company(), &verified(), &holder), Err(AddressTaken));
        assert_eq!(meeting(&trusted(), &unverified(), &holder), Err(AddressTaken));
    }
}

#[test]
fn a_trusted_address_joins_by_how_the_account_came_by_it_and_what_guards_that() {
    let (ann, admin) = (ann(), admin());
    let banned = Account { disabled: true, ..ann.clone() };
    let unconfirmed = Account { email_confirmed: false, ..ann.clone() };
    let table = [
        (proved(&ann), Ok(Welcome::Join)),
        (proved(&admin), Ok(Welcome::Join)),
        (vouched(&ann), Ok(Welcome::JoinAndShutOthersOut)),
        (vouched(&admin), Ok(Welcome::JoinAndShutOthersOut)),
        (guarded(vouched(&ann)), Ok(Welcome::JoinAndShutOthersOut)),
        (guarded(vouched(&admin)), Err(AddressTaken)),
        (guarded(proved(&admin)), Err(AddressTaken)),
        (guarded(proved(&ann)), Err(AddressTaken)),
        (Holder { is_spoken_for: true, ..proved(&ann) }, Err(AddressTaken)),
        (proved(&banned), Err(AddressTaken)),
        (Holder { is_only_registered: true, ..vouched(&banned) }, Err(AddressTaken)),
        (vouched(&unconfirmed), Err(AddressTaken)),
    ];
    for (row, (holder, expected)) in table.into_iter().enumerate() {
        assert_eq!(meeting(&trusted(), &verified(), &holder), expected, "row {row}");
    }
}

#[test]
fn an_account_that_has_only_registered_is_replaced() {
    let ann = ann();
    let holder = Holder { is_only_registered: true, ..vouched(&ann) };
    assert!(matches!(meeting(&trusted(), &verified(), &holder), Ok(Welcome::NewAccount(_))));
}

#[test]
fn a_new_account_waits_for_an_unverified_address_or_does_without_it() {
    let address = || Some(email("ann@example.com"));
    for (provider, require_verified_email, person, expected) in [
        // Its address, whether that is confirmed, whether it is admitted.
        (company(), true, verified(), Ok((address(), true, true))),
        (company(), true, unverified(), Ok((address(), false, false))),
        (company(), true, without_address(), Err(NoAddress)),
        (company(), false, unverified(), Ok((None, false, true))),
        (open_to_all(), true, unverified(), Ok((None, false, true))),
    ] {
        let policy = Policy { require_verified_email, ..Policy::default() };
        let account = new_account(&provider, &person, &policy, &EntryPolicy::default()).unwrap();
        let start = account.map(|it| (it.email, it.email_confirmed, it.admitted));
        assert_eq!(start, expected, "{person:?}");
    }
}

#[test]
fn the_sign_up_policy_holds_unless_all_of_the_providers_people_may_come_in() {
    let policy = Policy { require_approval: true, ..Policy::default() };
    let is_approved = |provider, entry| {
        let made = new_account(&provider, &verified(), &policy, entry);
        made.map(|account| account.map(|it| it.approval.is_some()))
    };
    for (entry, expected) in &[
        (only_at(&["example.com"]), Ok(Ok(false))),
        (only_at(&["example.org"]), Ok(Err(NoAddress))),
        (closed(), Err(Requirement::OpenSignUp.unmet().into())),
    ] {
        assert_eq!(&is_approved(company(), entry), expected);
        assert_eq!(is_approved(open_to_all(), entry), Ok(Ok(true)));
    }
}
