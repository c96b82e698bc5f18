use super::*;
use crate::roles::Permission;
use crate::tests::use_cases::fixtures::permission_names;

fn own_token(scope: &str) -> String {
    access_token(json!({"grant": null, "credential": 1, "sub": client().id, "scope": scope}))
}

fn machine() -> Scene {
    scene().edit(|it| {
        it.notes().client.grant_types.push(GrantType::ClientCredentials);
        it.notes().client.permissions = permission_names(&["users:read", "files:use"]);
    })
}

#[test]
fn userinfo_takes_an_unexpired_access_token_of_this_issuer_with_the_scope_openid() {
    scene().provide(|it| {
        let ask = |token: String| it.userinfo(&token, &origin());
        assert_eq!(ask(access_token(json!({}))).unwrap()["sub"], ann().uuid.to_string());
        assert_eq!(
            refusal(ask(access_token(json!({"scope": "email"})))),
            ErrorCode::InsufficientScope
        );
        for changes in [
            json!({"exp": NOW.timestamp()}),
            json!({"iss": "other"}),
            json!({"grant": Uuid::max()}),
        ] {
            assert_eq!(refusal(ask(access_token(changes))), ErrorCode::InvalidToken);
        }
        assert_eq!(refusal(ask(id_token())), ErrorCode::InvalidToken);
    });
}

#[test]
fn a_persons_token_opens_its_own_gate_and_has_none_of_their_rights() {
    let of_admin = scene().edit(|it| it.provider.visits[0].account = admin().id);
    of_admin.provide(|it| {
        let token = access_token(json!({}));
        assert!(it.could_have_issued(&token) && !it.could_have_issued(&id_token()));
        assert!(it.caller_at_gate(&token, Uuid::nil(), &origin()).unwrap().is_none());
        assert!(it.caller_of_api(&token, &origin()).unwrap().is_none());

        let caller = it.caller_at_gate(&token, client().id, &origin()).unwrap().unwrap();
        assert!(caller.check(crate::access::Access::Write, &permission_names(&["any"])).is_ok());
        assert!(
            !caller.may(Permission::UsersRead) && !caller.may_for_itself(Permission::UsersRead)
        );
        assert!(!caller.acts_as_admin() && caller.session().is_none());
    });
}

#[test]
fn a_clients_token_has_the_permissions_that_it_names_and_the_client_still_holds() {
    machine().provide(|it| {
        let caller = |scope| it.caller_of_api(&own_token(scope), &origin()).unwrap();
        let reader = caller("users:read users:write").unwrap();
        assert!(reader.may(Permission::UsersRead) && !reader.may(Permission::UsersWrite));
        assert!(caller("files:use").is_none());
    });
    let replaced = machine().edit(|it| it.notes().client.secrets.number = 2);
    assert!(
        replaced
            .provide(|it| it.caller_of_api(&own_token("users:read"), &origin()))
            .0
            .unwrap()
            .is_none()
    );
}

#[test]
fn a_client_gets_a_token_for_itself_and_that_is_audited_once_a_minute() {
    let request = from_notes(&[("grant_type", "client_credentials")]);
    let (scopes, journal) =
        machine().provide(|it| [(); 2].map(|()| it.exchange(&request).unwrap().scope));
    assert_eq!(scopes, ["users:read files:use"; 2]);
    assert_eq!(journal.steps, ["audit client_token_issued", "commit"]);
}

#[test]
fn introspection_tells_only_of_a_working_token_and_only_of_the_present_refresh_token() {
    scene().provide(|it| {
        let subject = |token: &str| {
            it.describe_token(&from_notes(&[("token", token)])).unwrap().map(|facts| facts.subject)
        };
        let tokens = [access_token(json!({})), handle(1), handle(2), handle(0), id_token()];
        assert_eq!(
            tokens.map(|token| subject(&token)),
            [Some(ann().uuid), Some(ann().uuid), None, None, None]
        );
    });
}

#[test]
fn revoking_ends_a_grant_or_notes_a_clients_own_token_and_only_for_its_owner() {
    let revoke = |scene: Scene, token: String| {
        scene.provide(|it| it.revoke(&from_notes(&[("token", &token)])).unwrap()).1
    };
    for token in [handle(1), access_token(json!({}))] {
        assert_eq!(
            revoke(scene(), token.clone()).steps,
            ["end grant", "audit token_revoked", "commit"]
        );
        revoke(scene().edit(|it| it.provider.visits[0].application = Uuid::nil()), token)
            .lacks("end grant");
    }
    revoke(machine(), own_token("")).includes(&["revoke token", "audit token_revoked", "commit"]);
}
