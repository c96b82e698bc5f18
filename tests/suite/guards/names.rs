//! A new name or e-mail address cannot pass for another.

use super::*;

const DISGUISED: [&str; 7] = [
    "alice1\u{34f}",
    "\u{430}lice1",
    "al\u{200d}ice1",
    "alice1\u{fe0f}",
    "alice1\u{3164}",
    "\u{3b1}lice1",
    "\u{251}lice1",
];
const ENCODED: &str = "=?utf-8?q?boss=40example.org?=@example.com";

fn fields(email: &str, username: &str) -> Value {
    json!({
        "email": email, "username": username, "name": "A B", "first_name": "A", "last_name": "B",
        "password": USERNAME_PASSWORD, "confirm_password": USERNAME_PASSWORD, "current_password": PASSWORD,
    })
}

/// Asserts that each route refuses `body` for `field`, and stores nothing.
#[track_caller]
fn assert_refused(world: &World, routes: &[&str], body: &Value, field: &str) {
    for route in routes {
        let (method, path) = route.split_once(' ').unwrap();
        let answer = world.admin.send(method, path, body.clone());
        let is_blamed = answer.text.to_lowercase().contains(field);
        assert!([400, 422].contains(&answer.status) && is_blamed, "{route} {body}: {answer:?}");
    }
    assert_eq!(world.home.sql().column("username", "accounts ORDER BY id"), ["admin1", "alice1"]);
}

fn world_with_alice() -> World {
    let world = world_with(&[]);
    world.user("alice");
    world
}

#[test]
fn no_api_takes_a_disguised_username() {
    let world = world_with_alice();
    let creations = [
        "POST /api/v1/auth/register",
        "POST /api/v1/admin/users",
        "POST /api/v1/users/",
        "POST /api/auth/register",
        "POST /api/admin/users",
    ];
    let changes = [
        "PUT /api/v1/profile/me",
        "PUT /api/v1/admin/users/2",
        "PUT /api/v1/users/2",
        "PATCH /api/profile/",
        "PATCH /api/admin/users/2",
    ];
    for name in DISGUISED {
        assert_refused(&world, &creations, &fields(OWNER, name), "username");
        assert_refused(&world, &changes, &json!({"username": name}), "username");
    }
}

#[test]
fn no_page_takes_a_disguised_username() {
    let world = world_with_alice();
    let mut admin = Visitor::signed_in(&world, "admin1");
    for (name, problem) in [(DISGUISED[0], "invisible"), (DISGUISED[1], "one alphabet")] {
        for page in ["/account", "/console/accounts/new", "/console/accounts/2/edit"] {
            let fields = [("username", name), ("email", OWNER), ("password", OTHER_PASSWORD)];
            admin.submit(page, &fields).shows(400, problem);
        }
    }
}

#[test]
fn no_command_takes_a_disguised_username() {
    let home = Installation::new(&Engine::Sqlite);
    for (name, problem) in [(DISGUISED[0], "invisible"), (DISGUISED[1], "one alphabet")] {
        for command in ["user create", "seed-admin"] {
            let line = format!("{command} --email {OWNER} --username {name} --password-stdin");
            home.run_with_input(&line, PASSWORD).fails_with(problem);
        }
    }
}

#[test]
fn usernames_in_other_scripts_are_welcome() {
    let world = world_with(&[]);
    let names = [
        "алиса_1",
        "αλίκη",
        "zoë.müller",
        "ışık",
        "山田taro",
        "さくら田中",
        "김민준",
        "مريم",
        "अनिल",
    ];
    for name in names {
        world.admin.put("/profile/me", json!({"username": name})).is(200);
        world.log_in(name, PASSWORD).is(200);
    }
}

#[test]
fn a_mixed_username_that_an_account_already_has_keeps_working() {
    let world = world_with_alice();
    let name = DISGUISED[1];
    let rename =
        format!("UPDATE accounts SET username = '{name}', username_key = '{name}' WHERE id = 2");
    world.home.sql().run(&rename);
    let alice = Person::log_in(&world, name);
    alice.put("/profile/me", json!({"username": name, "first_name": "Alice"})).is(200);
}

#[test]
fn no_api_takes_an_address_that_mail_programs_would_decode() {
    let world = world_with_alice();
    let routes = [
        "POST /register/",
        "POST /api/v1/auth/register",
        "POST /api/v1/profile/email",
        "POST /api/v1/admin/users",
        "POST /api/v1/admin/invitations",
        "PUT /api/v1/admin/users/2",
        "POST /api/v1/users/",
        "PUT /api/v1/users/2",
        "PUT /users/2",
    ];
    for email in [ENCODED, "a.=?UTF-8?B?Ym9zcw==?=.b@example.com", "alice\u{34f}@example.com"] {
        assert_refused(&world, &routes, &fields(email, "fresh1"), "email");
    }
}

#[test]
fn no_page_takes_an_address_that_mail_programs_would_decode() {
    let world = world_with(&[]);
    let fields = [("email", ENCODED), ("password", OTHER_PASSWORD), ("current_password", PASSWORD)];
    Visitor::new(&world).submit("/account/sign-up", &fields).shows(400, "aria-invalid");
    let mut admin = Visitor::signed_in(&world, "admin1");
    for page in ["/account/email", "/console/accounts/new"] {
        admin.submit(page, &fields).shows(400, "aria-invalid");
    }
}

#[test]
fn no_command_takes_an_address_that_mail_programs_would_decode() {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users.csv", format!("email\n{ENCODED}\n"));
    let create = format!("user create --email {ENCODED} --password-stdin");
    for line in [&create, "import users.csv"] {
        assert!(!home.run_with_input(line, PASSWORD).succeeded, "{line}");
    }
    assert_eq!(home.run("user list --json").json(), json!([]));
}

#[test]
fn an_address_with_a_plain_equals_sign_or_question_mark_is_welcome() {
    let world = world_with(&[]);
    for email in ["bounce=ann@example.com", "who?@example.com"] {
        world.register(email).is(201);
    }
}
