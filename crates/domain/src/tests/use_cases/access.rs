use crate::access::{
    Access, Admission, Credential, Credentials, Dialect, Found, Holder, Origin, Presented, Reason,
};
use crate::accounts::{Account, Bar};
use crate::mocks::{Mocks, account, key, signed_in, with_key};
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::roles::PermissionName;
use crate::tokens::TokenKind;
use crate::{Error, Fault};

fn credentials(token: Option<&str>, api_key: Option<String>) -> Credentials {
    let token = token.map(|token| (TokenKind::Access, token.into()));
    Credentials {
        token,
        api_key,
        admission: Admission::Full,
        origin: Origin::new(Dialect::Main, None, None),
    }
}

fn by_key() -> Credentials {
    credentials(None, Some(format!("pk_{}", "a".repeat(43))))
}

fn holding_key(account: Account) -> Found {
    Found::Holder(Holder { credential: Credential::Key(key(&account, None)), account }.into())
}

#[test]
fn a_token_of_the_wrong_size_or_shape_is_refused_before_any_cryptography() {
    let mut mocks = Mocks::default();
    mocks.tokens.expect_verify().withf(|token, _| token.len() == 1024).once().return_const(None);
    let doorward = mocks.build();
    let refusal = |token: &str| doorward.authenticate(credentials(Some(token), None)).unwrap_err();
    for token in
        ["", "a.b", "a..c", "a.b.c.d", "a.b.c=", "a.b.ç", &format!("a.b.{}", "c".repeat(1021))]
    {
        assert_eq!(refusal(token), Presented::AccessToken.rejected(Reason::Malformed), "{token}");
    }
    assert_eq!(
        refusal(&format!("a.b.{}", "c".repeat(1020))),
        Presented::AccessToken.rejected(Reason::Forged)
    );
}

#[test]
fn a_storage_fault_is_not_a_rejection() {
    let mut mocks = Mocks::default();
    mocks.credentials.expect_find().return_const(Err(Fault::new("down").into()));
    assert!(matches!(mocks.build().authenticate(by_key()), Err(Error::Unavailable(_))));
}

#[test]
fn a_batch_shares_one_lookup_and_keeps_its_callers_apart() {
    let found = vec![
        holding_key(Account { disabled: true, ..account(1, User) }),
        holding_key(account(2, User)),
    ];
    let mut mocks = Mocks::default();
    mocks
        .credentials
        .expect_find()
        .withf(|lookups| lookups.len() == 2)
        .once()
        .return_const(Ok(found));

    let outcomes =
        mocks.build().authenticate_all(vec![by_key(), credentials(None, None), by_key()]);

    let ids = Vec::from_iter(outcomes.into_iter().map(|outcome| Ok(outcome?.own_account()?.id.0)));
    let barred = Presented::ApiKey.rejected(Reason::Barred(Bar::Disabled));
    assert_eq!(ids, [Err(barred), Err(Presented::AccessToken.rejected(Reason::Missing)), Ok(2)]);
}

#[test]
fn many_uses_of_a_key_cost_one_write() {
    let mut mocks = Mocks::default();
    mocks.credentials.expect_find().return_const(Ok(vec![holding_key(account(1, User))]));
    mocks.db.sessions.expect_touch().return_const(Ok(()));
    mocks.db.keys.expect_touch().withf(|ids, _| ids.len() == 1).once().return_const(Ok(()));
    let doorward = mocks.build();
    for _ in 0..3 {
        doorward.authenticate(by_key()).unwrap();
    }
    doorward.save_activity().and_then(|()| doorward.save_activity()).unwrap();
}

#[test]
fn a_scope_counts_only_while_the_owner_holds_that_permission() {
    let scopes = Some(&["audit:read", "users:read", "made:up", "read"][..]);
    assert_eq!(with_key(&account(1, Auditor), scopes).granted_scopes(), ["read", "audit:read"]);
    assert_eq!(
        with_key(&account(1, Admin), scopes).granted_scopes(),
        ["read", "audit:read", "users:read"]
    );
    assert_eq!(signed_in(&account(1, Auditor)).granted_scopes(), ["read", "write", "audit:read"]);
}

#[test]
fn the_proxy_check_weighs_scopes_against_method_and_permission() {
    let admin = account(1, Admin);
    let passes = |scopes: &[&str], permission: &str| {
        let permissions = Vec::from_iter(PermissionName::parse(permission).ok());
        [Access::Read, Access::Write]
            .map(|access| with_key(&admin, Some(scopes)).check(access, &permissions).is_ok())
    };
    assert_eq!(passes(&["read"], ""), [true, false]);
    assert_eq!(passes(&["write"], "made:up"), [true, true]);
    assert_eq!(passes(&["read"], "users:read"), [true, false]);
    assert_eq!(passes(&["read"], "users:delete"), [false, false]);
    assert_eq!(passes(&["users:delete"], "users:delete"), [true, true]);
    assert_eq!(passes(&["made:up"], "made:up"), [false, false]);
}
