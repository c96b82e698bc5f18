use super::*;

const CLOSED: (&str, &str) = ("SIGN_UP_ENABLED", "false");
const DOMAINS: (&str, &str) = ("SIGN_UP_DOMAINS", "example.com,Example.org");
const NO_VERIFICATION: (&str, &str) = ("REQUIRE_VERIFIED_EMAIL", "false");
const THREE: [&str; 3] = ["a@example.com", "b@EXAMPLE.com", "c@example.org"];

#[test]
fn closed_sign_up_refuses_every_way_to_register() {
    let world = world_with(&[CLOSED]);
    assert_eq!(statuses(registrations(&world, THREE)), [403; 3]);
    register_by_name(&world, "ann1").is(403);
    let unprefixed = world.post("/auth/register", json!({"email": ANN, "password": PASSWORD}));
    unprefixed.has_code(403, "sign_up_closed");
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN]));
    assert!(world.home.all_mail().is_empty());
}

#[test]
fn closed_sign_up_does_not_tell_which_addresses_have_accounts() {
    let world = world_with(&[CLOSED]);
    assert_eq!(statuses(registrations(&world, [ADMIN; 3])), [403; 3]);
}

#[test]
fn closed_sign_up_answers_403_before_it_reads_the_fields() {
    let world = world_with(&[CLOSED]);
    let paths = ["/api/v1/auth/register", "/register/", "/api/auth/register"];
    assert_eq!(statuses(paths.map(|path| world.post(path, json!({})))), [403; 3]);
}

#[test]
fn the_pages_stop_offering_a_closed_sign_up() {
    let mut world = world_with(&[]);
    Visitor::new(&world).get("/account/sign-in").shows(200, "/account/sign-up");
    restart_with(&mut world, CLOSED.0, CLOSED.1);
    let mut visitor = Visitor::new(&world);
    for path in ["/", "/account/sign-in", "/account/forgot-password"] {
        assert!(!visitor.get(path).shows(200, "<main").text.contains("sign-up"), "{path}");
    }
    visitor.get("/account/sign-up").shows(403, "Sign-up is closed");
}

#[test]
fn admins_the_operator_and_imports_make_accounts_whatever_the_sign_up_policy() {
    let world = world_with(&[CLOSED, ("SIGN_UP_DOMAINS", "example.org")]);
    assert_eq!(world.user("ann").standing(), 200);
    world.home.run("user create --email bob@example.com").ok();
    world.home.write("users.csv", "id,email\n9,cat@example.com\n");
    world.home.run("import users.csv").ok();
    assert_eq!(
        emails_of_accounts(&world.home),
        json!([ADMIN, ANN, "bob@example.com", "cat@example.com"])
    );
}

#[test]
fn a_listed_domain_may_register_in_any_case_of_letters() {
    let world = world_with(&[DOMAINS]);
    assert_eq!(statuses(registrations(&world, THREE)), [201, 201, 200]);
}

#[test]
fn only_the_exact_domains_may_register() {
    let world = world_with(&[DOMAINS]);
    for email in [
        "ann@example.net",
        "ann@sub.example.com",
        "ann@notexample.com",
        "ann@example.com.example.net",
        "example.com@example.net",
        "ann%example.net@example.com",
        "ann@ex\u{430}mple.com",
    ] {
        assert_eq!(statuses(registrations(&world, [email; 3])), [400, 422, 400], "{email}");
    }
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN]));
}

#[test]
fn the_page_says_that_the_domain_is_the_trouble() {
    let world = world_with(&[DOMAINS]);
    let fields = [("email", "ann@example.net"), ("password", PASSWORD)];
    Visitor::new(&world).submit("/account/sign-up", &fields).shows(400, "at this domain");
}

#[test]
fn with_domains_nobody_registers_without_an_address() {
    let world = world_with(&[DOMAINS]);
    register_by_name(&world, "ann1").is(400);
    world.post("/api/v1/auth/register", json!({"username": "ann1", "password": PASSWORD})).is(400);
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN]));
}

#[test]
fn with_domains_an_account_gets_in_only_once_its_address_is_confirmed() {
    let world = world_with(&[DOMAINS, NO_VERIFICATION]);
    let early = world.bearer(&world.register(ANN).is(201).text("token"));
    for login in logins(&world, ANN, PASSWORD) {
        assert!((400..500).contains(&login.status), "{}", login.text);
    }
    sign_in(&mut Visitor::new(&world), ANN, &[]).is(403);
    for path in [CHECK, "/users/me", "/api/v1/profile/me", "/api/v1/users/me", "/api/profile/"] {
        assert!(matches!(early.get(path).status, 401 | 403), "{path}");
    }

    let code = world.home.mail(ANN, "Verify").code();
    world.post("/api/v1/auth/verify-email", json!({"token": code})).is(200);
    assert_eq!(statuses(logins(&world, ANN, PASSWORD)), [200; 4]);
}

#[test]
fn listing_domains_does_not_shut_out_those_who_were_already_in() {
    let mut world = world_with(&[NO_VERIFICATION]);
    world.register("ann@example.net").is(201);
    world.log_in("ann@example.net", PASSWORD).is(200);
    restart_with(&mut world, DOMAINS.0, DOMAINS.1);
    world.log_in("ann@example.net", PASSWORD).is(200);
}

#[test]
fn listing_domains_does_not_shut_out_an_account_without_an_address() {
    let mut world = world_with(&[]);
    register_by_name(&world, "ann1").is(201);
    restart_with(&mut world, DOMAINS.0, DOMAINS.1);
    world.post("/api/auth/login", json!({"username": "ann1", "password": PASSWORD})).is(200);
}

#[test]
fn a_member_cannot_move_to_another_domain() {
    let world = world_with(&[DOMAINS]);
    let ann = world.user("ann");
    let elsewhere = "ann@example.net";
    let fields = json!({"email": elsewhere, "current_password": PASSWORD, "first_name": "A", "last_name": "B"});
    ann.post("/api/v1/profile/email", fields.clone()).blames("body", "email");
    world.template_session(ANN).put(&format!("/users/{}", ann.id), fields.clone()).is(422);
    ann.put("/api/v1/profile/me", fields);
    Visitor::signed_in(&world, ANN)
        .submit("/account/email", &[("email", elsewhere), ("current_password", PASSWORD)])
        .shows(400, "at this domain");
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN, ANN]));
    assert!(world.home.all_mail().iter().all(|mail| mail.to != elsewhere));
}

#[test]
fn a_member_may_move_to_another_listed_domain() {
    let world = world_with(&[DOMAINS]);
    let ann = world.user("ann");
    let fields = json!({"email": "ann@example.org", "current_password": PASSWORD});
    ann.post("/api/v1/profile/email", fields).is(200);
    let code = world.home.mail("ann@example.org", "Verify").code();
    ann.post("/api/v1/auth/verify-email", json!({"token": code})).is(200);
    world.log_in("ann@example.org", PASSWORD).is(200);
}

#[test]
fn a_move_that_was_asked_for_before_the_domains_were_listed_is_not_completed() {
    let mut world = world_with(&[]);
    let ann = world.user("ann");
    let fields = json!({"email": "ann@example.net", "current_password": PASSWORD});
    ann.post("/api/v1/profile/email", fields).is(200);
    let code = world.home.mail("ann@example.net", "Verify").code();
    restart_with(&mut world, DOMAINS.0, DOMAINS.1);
    ann.at(&world).post("/api/v1/auth/verify-email", json!({"token": code}));
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN, ANN]));
}

#[test]
fn an_admin_may_move_a_member_to_any_domain() {
    let world = world_with(&[DOMAINS]);
    let moved = json!({"email": "ann@example.net"});
    world.admin.put(&world.user("ann").path(), moved.clone()).is(200).has(moved);
}

#[test]
fn a_list_that_is_not_of_exact_domains_stops_start_up() {
    for domains in ["*.example.com", "ann@example.com", "none", "https://example.com"] {
        let home = home_on(&Engine::Sqlite, &[("SIGN_UP_DOMAINS", domains)]);
        home.run("serve").fails_with("SIGN_UP_DOMAINS");
    }
}
