use super::*;

on_both_engines!(
    the_settings_make_an_admin_in_a_new_database,
    two_instances_that_start_at_once_make_one_admin,
    the_settings_do_nothing_once_there_has_been_an_account,
);

const SETTINGS: [(&str, &str); 2] = [("ADMIN_EMAIL", ADMIN), ("ADMIN_PASSWORD", PASSWORD)];

fn set_up(server: &Client, code: &str, email: &str) -> Response {
    server.form("/setup", &[("code", code), ("email", email), ("password", PASSWORD)])
}

fn on_terminal() -> (OnTerminal, Installation) {
    let home = home_on(&Engine::Sqlite, &[]);
    (home.start_on_terminal(), home)
}

fn the_settings_make_an_admin_in_a_new_database(engine: Engine) {
    let home = home_on(&engine, &SETTINGS);
    let server = home.start();
    let user = &server.log_in(ADMIN, PASSWORD).is(200)["user"];
    user.has(json!({"role": "admin", "is_verified": true, "is_approved": true}));
    assert_eq!(server.banner.get("first_admin"), None);
    assert!(!server.log().contains(PASSWORD));
}

fn two_instances_that_start_at_once_make_one_admin(engine: Engine) {
    let home = home_on(&engine, &SETTINGS);
    let servers = in_parallel(2, |index| {
        let mut command = home.command();
        command.env("ADMIN_EMAIL", format!("admin{index}@example.com"));
        home.start_with(command)
    });
    let accounts = home.run("user list --json").json();
    accounts.has(json!([{"roles": ["admin"]}]));
    for server in &servers {
        server.log_in(&accounts[0].text("email"), PASSWORD).is(200);
    }
}

fn the_settings_do_nothing_once_there_has_been_an_account(engine: Engine) {
    let home = home_on(&engine, &SETTINGS);
    home.run("user create --email ann@example.com").ok();
    home.run("user delete ann@example.com --yes").ok();
    let server = home.start();
    server.log_in(ADMIN, PASSWORD).is(401);
    assert_eq!(emails_of_accounts(&home), json!([]));
}

#[test]
fn the_settings_do_not_bring_back_an_old_password() {
    let home = home_on(&Engine::Sqlite, &SETTINGS);
    drop(home.start());
    home.run_with_input("user set-password admin@example.com --password-stdin", OTHER_PASSWORD)
        .ok();
    let server = home.start();
    assert_eq!(statuses([PASSWORD, OTHER_PASSWORD].map(|it| server.log_in(ADMIN, it))), [401, 200]);
}

#[test]
fn the_settings_promote_nobody() {
    let home = home_on(&Engine::Sqlite, &SETTINGS);
    home.run_with_input("user create --email admin@example.com --password-stdin", PASSWORD).ok();
    home.start().log_in(ADMIN, PASSWORD).is(200).has(json!({"user": {"roles": ["user"]}}));
}

#[test]
fn the_password_may_come_from_a_file() {
    let mut home = home_on(&Engine::Sqlite, &SETTINGS[..1]);
    home.set("ADMIN_PASSWORD_FILE", &home.write("password", format!("{PASSWORD}\n")));
    home.start().log_in(ADMIN, PASSWORD).is(200);
}

#[test]
fn one_setting_without_the_other_stops_start_up() {
    for setting in SETTINGS {
        home_on(&Engine::Sqlite, &[setting])
            .run("serve")
            .fails_with("ADMIN_EMAIL and ADMIN_PASSWORD");
    }
}

#[test]
fn a_weak_password_stops_start_up_without_being_shown() {
    let home = home_on(&Engine::Sqlite, &SETTINGS).with("ADMIN_PASSWORD", "password123");
    let output = home.run("serve").fails_with("ADMIN_PASSWORD");
    assert!(!output.stderr.contains("password123"));
}

#[test]
fn without_a_terminal_the_server_names_seed_admin_and_prints_no_link() {
    let home = home_on(&Engine::Sqlite, &[]);
    let server = home.start();
    assert!(server.banner.text("first_admin").contains("seed-admin"));
    assert!(!format!("{}{}", server.banner, server.log()).contains("/setup"));
    set_up(&server, "", ADMIN).is(400);
    assert_eq!(emails_of_accounts(&home), json!([]));
}

#[test]
#[ignore = "needs script"]
fn the_printed_link_makes_an_admin_however_often_it_was_opened() {
    let (server, _home) = on_terminal();
    for _ in 0..2 {
        server.get(&server.link().unwrap()).shows(200, "Make the first admin");
    }
    set_up(&server, &server.code(), ADMIN).is(303);
    server.log_in(ADMIN, PASSWORD).is(200).has(json!({"user": {"role": "admin"}}));
}

#[test]
#[ignore = "needs script"]
fn the_link_reaches_neither_the_log_nor_an_export() {
    let (server, home) = on_terminal();
    server.get(&server.link().unwrap()).is(200);
    home.run("export backup.jsonl").ok();
    eventually("the request's line", || home.read("terminal.log").contains("/setup").then_some(()));
    for file in ["terminal.log", "backup.jsonl"] {
        assert!(!home.read(file).contains(&server.code()), "{file}");
    }
}

#[test]
#[ignore = "needs script"]
fn the_link_works_once_also_in_parallel() {
    let (server, home) = on_terminal();
    let (client, code) = (&*server, server.code());
    let answers =
        in_parallel(6, |index| set_up(client, &code, &format!("a{index}@example.com")).status);
    assert_eq!((count(&answers, 303), count(&answers, 400)), (1, 5));
    assert_eq!(home.sql().count("accounts"), 1);
}

#[test]
#[ignore = "needs script"]
fn the_link_lasts_15_minutes() {
    let (server, home) = on_terminal();
    home.advance(15 * MINUTE - 1);
    server.get(&server.link().unwrap()).is(200);
    home.advance(1);
    set_up(&server, &server.code(), ADMIN).shows(400, "seed-admin");
    assert_eq!(emails_of_accounts(&home), json!([]));
}

#[test]
#[ignore = "needs script"]
fn the_link_dies_once_any_admin_exists() {
    let (server, home) = on_terminal();
    home.run("seed-admin --email admin@example.com").ok();
    server.get(&server.link().unwrap()).is(400);
    set_up(&server, &server.code(), ANN).is(400);
    assert_eq!(emails_of_accounts(&home), json!([ADMIN]));
}

#[test]
#[ignore = "needs script"]
fn the_link_never_promotes_an_existing_account() {
    let (server, home) = on_terminal();
    server.register(ANN).is(201);
    let refused = set_up(&server, &server.code(), ANN);
    assert!(matches!(refused.status, 400 | 409), "{}", refused.text);
    home.run("user list --json").json().has(json!([{"roles": ["user"], "is_verified": false}]));
}

#[test]
#[ignore = "needs script"]
fn a_refused_form_does_not_spend_the_link() {
    let (server, _home) = on_terminal();
    let code = server.code();
    let fields = [("code", code.as_str()), ("email", ADMIN), ("password", "password123")];
    server.form("/setup", &fields).shows(400, "too common");
    set_up(&server, &code, ADMIN).is(303);
}

#[test]
#[ignore = "needs script"]
fn a_restart_replaces_the_link() {
    let (first, home) = on_terminal();
    let old = first.code();
    drop(first);
    let second = home.start_on_terminal();
    assert_eq!(
        statuses([old, second.code()].map(|code| set_up(&second, &code, ADMIN))),
        [400, 303]
    );
}

#[test]
#[ignore = "needs script"]
fn a_server_that_has_an_admin_prints_no_link() {
    let home = home_on(&Engine::Sqlite, &SETTINGS);
    assert_eq!(home.start_on_terminal().link(), None);
}
