use crate::harness::*;

const NEW_PASSWORD: &str = "mynewsecurepassword456";

on_both_engines!(
    a_reset_works_once_and_ends_all_that_came_before,
    the_owners_reset_takes_the_account_from_a_squatter,
    a_link_used_in_parallel_works_once,
);

fn reset(world: &World, code: &str) -> Response {
    world.post("/reset-password/", json!({"code": code, "new_password": NEW_PASSWORD}))
}

fn a_reset_works_once_and_ends_all_that_came_before(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    let first = world.reset_code(&ann.email);
    let second = world.reset_code(&ann.email);
    world
        .post("/reset-password/", json!({"code": first, "new_password": "short"}))
        .blames("body", "new_password");
    assert_eq!(reset(&world, &first).is(200), json!({"message": "Password successfully reset"}));
    reset(&world, &first).fails(401, "That token is Invalid");
    reset(&world, &second).fails(401, "That token is Invalid");
    assert_eq!((ann.standing(), key.standing()), (401, 200));
    world.log_in(&ann.email, PASSWORD).is(401);
    world.log_in(&ann.email, NEW_PASSWORD).is(200);
    world.home.mail(&ann.email, "Your password was changed");
}

fn the_owners_reset_takes_the_account_from_a_squatter(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("REQUIRE_VERIFIED_EMAIL", "false"));
    world.register("victim@example.com").is(201);
    let squatter = Person::log_in(&world, "victim@example.com");
    let key = squatter.new_key(Value::Null);
    reset(&world, &world.reset_code("victim@example.com")).is(200);
    assert_eq!((squatter.standing(), key.standing()), (401, 401));
    world.log_in("victim@example.com", NEW_PASSWORD).is(200)["user"]
        .has(json!({"is_verified": true}));
}

fn a_link_used_in_parallel_works_once(engine: Engine) {
    let world = World::new(engine);
    let code = world.reset_code(&world.user("ann").email);
    let statuses = in_parallel(8, |_| reset(&world, &code).status);
    assert_eq!((count(&statuses, 200), count(&statuses, 401)), (1, 7));
}

#[test]
fn forgot_password_answers_alike_and_mails_only_enabled_accounts() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let banned = world.user("banned");
    let early = world.reset_code(&banned.email);
    world.admin.put(&banned.path(), json!({"is_active": false})).is(200);
    reset(&world, &early).fails(401, "That token is Invalid");

    let forged = world.with("host", "evil.example").with("x-forwarded-host", "evil.example");
    for email in ["ANN@example.com", "banned@example.com", "unknown@example.com"] {
        let answer = forged.post("/forgot-password/", json!({"email": email})).is(200);
        assert_eq!(answer, json!({"message": "Password reset email sent if user exists"}));
    }
    let mail = world.home.all_mail();
    assert_eq!(Vec::from_iter(mail.iter().map(|mail| &mail.to)), [&banned.email, &ann.email]);
    assert!(mail[1].link().starts_with(&format!("{}/reset-password/?code=", world.base)));
}

fn page(world: &World, code: &str) -> Response {
    world.get(&format!("/reset-password/?code={code}"))
}

fn submit(world: &World, code: &str, password: &str) -> Response {
    world.form("/reset-password/", &[("code", code), ("new_password", password)])
}

#[test]
fn the_reset_page_shows_its_form_only_for_a_good_code() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let code = world.reset_code(&ann.email);
    page(&world, "").shows(200, "Reset code is required");
    page(&world, &ann.token).shows(200, "That token is Invalid");
    page(&world, &"a".repeat(1025)).shows(200, "That token is Invalid");
    page(&world, &code).shows(200, "name=\"new_password\"");
}

#[test]
fn the_reset_form_keeps_its_code_until_the_password_is_good() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let code = world.reset_code(&ann.email);
    page(&world, &code).is(200);
    submit(&world, &code, "short").shows(400, "at least 8 characters").shows(400, &code);
    submit(&world, &code, NEW_PASSWORD).shows(200, "Password successfully reset");
}

#[test]
fn the_reset_form_does_not_echo_markup() {
    let world = World::new(Engine::Sqlite);
    assert!(
        !submit(&world, "\"><script>", NEW_PASSWORD)
            .shows(400, "That token is Invalid")
            .text
            .contains("<script>")
    );
}

#[test]
fn the_reset_page_says_when_its_code_has_expired() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let ann = world.user("ann");
    let late = world.reset_code(&ann.email);
    world.home.advance(30 * 60);
    page(&world, &late).shows(200, "That token has Expired");
}

#[test]
fn frontend_url_redirects_the_reset_page_and_verify_url_replaces_the_other() {
    let home = Installation::new(&Engine::Sqlite).with("FRONTEND_URL", "https://app.example.com/");
    let world = World::on(home.with("VERIFY_URL", "https://app.example.com/confirm?step=1"));
    let code = world.reset_code("admin@example.com");
    let response = world.get(&format!("/reset-password/?code={code}"));
    response.is(302);
    assert_eq!(
        response.header("location"),
        format!("https://app.example.com/reset-password?code={code}")
    );
    world.get("/reset-password/?code=a%0d%0aSet-Cookie:x").shows(200, "That token is Invalid");

    world.register("new@example.com").is(201);
    assert!(
        world
            .home
            .mail("new@example.com", "Verify")
            .link()
            .starts_with("https://app.example.com/confirm?step=1&code=")
    );
}
