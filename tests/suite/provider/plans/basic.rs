use crate::harness::*;
use crate::provider::Stage;
use crate::provider::party::*;

on_both_engines!(
    a_stranger_signs_in_and_the_application_gets_an_id_token_for_itself,
    each_scope_gives_its_claims_in_the_id_token_and_in_userinfo,
    optional_and_unknown_parameters_do_no_harm,
    a_request_may_be_posted_and_the_secret_may_be_in_the_form,
    prompt_login_and_a_short_max_age_ask_again_and_move_auth_time,
    prompt_none_a_hint_and_a_long_max_age_ask_nothing,
    a_reused_code_ends_its_tokens,
    what_is_not_supported_is_refused_by_name,
    a_wrong_client_or_redirect_uri_gets_a_page,
    a_refresh_is_bound_to_its_client_and_keeps_the_id_tokens_facts,
);

fn a_stranger_signs_in_and_the_application_gets_an_id_token_for_itself(engine: Engine) {
    let Stage { world, notes, ann, .. } = Stage::new(&engine);
    let mut tab = Tab::new(&world);
    tab.open(&notes.request(&[("nonce", "n-1"), ("login_hint", "ann1")]));
    tab.page().shows(200, "Sign in to Notes").shows(200, r#"value="ann1""#);
    let answer = tab.sign_in(&ann.email).answer();
    assert!(tab.destination().starts_with(&format!("{CALLBACK}?")));
    answer.has(json!({"state": "the state", "iss": world.base}));

    let response = notes.redeem(&answer.text("code"), &[]);
    assert_eq!(response.header("cache-control"), "no-store");
    let tokens = response.is(200);
    tokens.has(json!({"token_type": "Bearer", "expires_in": 3600, "scope": "openid"}));
    let now = world.home.now();
    notes.id_token(&tokens).has(json!({
        "header": {"alg": "RS256"}, "iss": world.base, "aud": notes.id, "sub": ann.uuid, "nonce": "n-1",
        "iat": now, "exp": now + 3600, "auth_time": now, "amr": ["pwd"],
    }));
    assert_eq!(notes.userinfo(&tokens).is(200), json!({"sub": ann.uuid}));
}

fn each_scope_gives_its_claims_in_the_id_token_and_in_userinfo(engine: Engine) {
    let Stage { world, notes, ann, mut tab } =
        Stage::with(&engine, json!({"groups": ["ann", "other"]}));
    ann.put(
        "/profile/me",
        json!({"phone_number": "+1234", "avatar_url": "https://example.com/a.png"}),
    )
    .is(200);
    let profile = json!({
        "name": "ann Test", "given_name": "ann", "family_name": "Test", "preferred_username": "ann1",
        "picture": "https://example.com/a.png", "updated_at": world.home.now(),
    });
    for (scope, mut claims) in [
        ("profile", profile),
        ("email", json!({"email": ann.email, "email_verified": true})),
        ("phone", json!({"phone_number": "+1234", "phone_number_verified": false})),
        ("groups", json!({"groups": ["ann"]})),
        ("address", json!({})),
    ] {
        let tokens = notes.tokens(&mut tab, &[("scope", &format!("{scope} openid"))]);
        claims["sub"] = ann.uuid.clone().into();
        assert_eq!(notes.userinfo(&tokens).is(200), claims);
        let id_token = notes.id_token(&tokens);
        assert_eq!(id_token["email"].is_null(), scope != "email");
        id_token.has(claims);
    }
}

fn optional_and_unknown_parameters_do_no_harm(engine: Engine) {
    let Stage { world: _running, notes, mut tab, .. } = Stage::new(&engine);
    for change in [
        ("state", ""),
        ("extra", "foobar"),
        ("display", "page"),
        ("display", "popup"),
        ("login_hint", "someone@example.com"),
        ("ui_locales", "se"),
        ("claims_locales", "se"),
        ("acr_values", "1 2"),
        ("claims", r#"{"userinfo": {"name": {"essential": true}}}"#),
    ] {
        let tokens = notes.tokens(&mut tab, &[change]);
        assert_eq!(notes.id_token(&tokens).get("nonce"), None);
    }
    assert_eq!(tab.open(&notes.request(&[("state", "")])).answer().get("state"), None);
    let code = notes.code(&mut tab, &PKCE);
    notes.redeem(&code, &[("code_verifier", VERIFIER)]).is(200);
}

fn a_request_may_be_posted_and_the_secret_may_be_in_the_form(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let posted = world.raw(
        "POST",
        "/oauth/authorize",
        "application/x-www-form-urlencoded",
        &notes.query(&[]),
    );
    let code = tab.follow(posted).answer().text("code");
    let public = Party { secret: String::new(), ..notes.clone() };
    let token =
        public.redeem(&code, &[("client_secret", &notes.secret)]).is(200).text("access_token");

    let by_header = world.bearer(&token).post("/oauth/userinfo", Value::Null);
    let by_form = world.form("/oauth/userinfo", &[("access_token", &token)]);
    assert_eq!([by_header.is(200).text("sub"), by_form.is(200).text("sub")], [&*ann.uuid; 2]);
}

fn prompt_login_and_a_short_max_age_ask_again_and_move_auth_time(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    for demand in [("prompt", "login"), ("max_age", "1"), ("max_age", "0")] {
        world.home.advance(2);
        tab.open(&notes.request(&[demand])).page().shows(200, "Sign in to Notes");
        let code = tab.sign_in(&ann.email).answer().text("code");
        notes
            .id_token(&notes.redeem(&code, &[]).is(200))
            .has(json!({"auth_time": world.home.now()}));
    }
}

fn prompt_none_a_hint_and_a_long_max_age_ask_nothing(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let first = notes.tokens(&mut tab, &[]);
    let signed_in_at = world.home.now();
    world.home.advance(5000);
    let hint = first.text("id_token");
    let silent = ("prompt", "none");
    for changes in [&[silent][..], &[silent, ("id_token_hint", &hint)], &[("max_age", "10000")]] {
        notes
            .id_token(&notes.tokens(&mut tab, changes))
            .has(json!({"sub": ann.uuid, "auth_time": signed_in_at}));
    }
    Tab::new(&world).open(&notes.request(&[silent])).is_refused("login_required", "must sign in");
}

fn a_reused_code_ends_its_tokens(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    let other = notes.tokens(&mut tab, &[]);
    for seconds in [0, 30, 600] {
        let code = notes.code(&mut tab, &[]);
        let tokens = notes.redeem(&code, &[]).is(200);
        world.home.advance(seconds);
        notes.redeem(&code, &[]).refuses(400, "invalid_grant", "used before");
        assert!(!notes.has_access(&tokens));
    }
    assert!(notes.has_access(&other));
}

fn what_is_not_supported_is_refused_by_name(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    for (change, error, cause) in [
        (("response_type", ""), "invalid_request", "response_type is missing"),
        (("response_type", "id_token token"), "unsupported_response_type", "code"),
        (("request", "e30.e30."), "request_not_supported", "Request objects"),
        (
            ("request_uri", "https://app.example.com/r"),
            "request_uri_not_supported",
            "Request objects",
        ),
    ] {
        tab.open(&notes.request(&[change])).is_refused(error, cause);
        tab.answer().has(json!({"state": "the state", "iss": world.base}));
    }
}

fn a_wrong_client_or_redirect_uri_gets_a_page(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    for (change, cause) in [
        (("redirect_uri", "https://app.example.com/callback/more"), "redirect_uri is not among"),
        (("redirect_uri", "https://app.example.com/callback?a=b"), "redirect_uri is not among"),
        (("redirect_uri", ""), "redirect_uri is missing"),
        (("client_id", "notes"), "No application has this client_id"),
        (("client_id", ""), "client_id is missing"),
    ] {
        let response = world.get(&notes.request(&[change, ("prompt", "none")]));
        assert_eq!(response.shows(400, cause).shows(400, "<html").header("location"), "");
        tab.open(&format!("/account/authorize?{}", notes.query(&[change])))
            .page()
            .shows(400, cause);
    }
}

fn a_refresh_is_bound_to_its_client_and_keeps_the_id_tokens_facts(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    let tokens = notes.tokens(&mut tab, &[("nonce", "n-1"), ("scope", "openid offline_access")]);
    let first = notes.id_token(&tokens);
    world.home.advance(60);

    Party::add(&world, "Other", json!({})).refresh(&tokens).refuses(
        400,
        "invalid_grant",
        "another client",
    );
    let renewed = notes.refresh(&tokens).is(200);
    let second = notes.id_token(&renewed);
    for claim in ["iss", "sub", "aud", "auth_time", "sid"] {
        assert_eq!(second[claim], first[claim], "{claim}");
    }
    assert_eq!((&second["iat"], second.get("nonce")), (&json!(world.home.now()), None));
    assert_ne!(renewed["access_token"], tokens["access_token"]);
    assert!(notes.has_access(&renewed));
}
