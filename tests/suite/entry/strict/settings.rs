use super::*;

const CONTRADICTIONS: [(&str, &str); 7] = [
    ("REQUIRE_SECOND_FACTOR", "admins"),
    ("REQUIRE_SECOND_FACTOR", "none"),
    ("DIALECTS", "template"),
    ("END_SESSIONS_AFTER_BAN", "false"),
    ("REJECT_COMMON_PASSWORDS", "false"),
    ("EXPOSE_VERIFICATION_TOKEN", "true"),
    ("ACCESS_TOKEN_EXPIRE_MINUTES", "31"),
];

#[test]
fn a_setting_that_contradicts_strict_stops_start_up_and_is_named() {
    for (name, value) in CONTRADICTIONS {
        let output = home_on(&Engine::Sqlite, &[STRICT, (name, value)]).run("serve");
        output.fails_with("STRICT").fails_with(&format!("{name}={value}"));
    }
}

#[test]
fn all_contradictions_are_named_at_once() {
    let home = home_on(&Engine::Sqlite, &CONTRADICTIONS).with(STRICT.0, STRICT.1);
    CONTRADICTIONS.iter().fold(home.run("serve"), |output, (name, _)| output.fails_with(name));
}

#[test]
fn a_contradiction_in_a_file_is_named_with_the_file() {
    let home = home_on(&Engine::Sqlite, &[STRICT]);
    home.write(".env", "DIALECTS=rbac\n");
    home.run("serve").fails_with("DIALECTS=rbac").fails_with(".env");
}

#[test]
fn settings_that_agree_with_strict_are_accepted() {
    let agreeing = [
        STRICT,
        ("REQUIRE_SECOND_FACTOR", "all"),
        ("DIALECTS", "none"),
        ("END_SESSIONS_AFTER_BAN", "true"),
        ("ACCESS_TOKEN_EXPIRE_MINUTES", "5"),
    ];
    home_on(&Engine::Sqlite, &agreeing).start().get("/ready").is(200);
}

#[test]
fn strict_serves_no_other_dialect() {
    let (world, _) = strict_world(Engine::Sqlite);
    let paths = ["/users/me", "/api/v1/users/me", "/api/profile/"];
    assert_eq!(statuses(paths.map(|path| world.admin.get(path))), [404; 3]);
    let paths = ["/login/", "/register/", "/api/auth/login", "/api/auth/register"];
    assert_eq!(statuses(paths.map(|path| world.post(path, json!({})))), [404; 4]);
}

#[test]
fn strict_requires_a_second_factor_of_everyone() {
    let (world, _) = strict_world(Engine::Sqlite);
    create(&world, ANN);
    let [json, form, ..] = logins(&world, ANN, PASSWORD);
    json.has_code(403, "enrolment_required");
    form.has_code(403, "enrolment_required");
}

#[test]
fn access_tokens_are_short_lived_by_either_kind_of_login() {
    let (world, secret) = strict_world(Engine::Sqlite);
    let code = next_code(&world.home, &secret);
    let fields = [("username", ADMIN), ("password", PASSWORD), ("otp", &code)];
    let by_form = world.form("/api/v1/auth/login", &fields).is(200).text("access_token");
    for signed in [claims(&world.admin.token), claims(&by_form)] {
        assert_eq!(signed["exp"].as_i64().unwrap() - signed["iat"].as_i64().unwrap(), 15 * MINUTE);
    }
}
