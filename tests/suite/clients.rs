//! Other people's clients, and what they send.

use std::net::TcpStream;
use std::time::Duration;

use crate::harness::*;

const LOGIN: &str = "/api/v1/auth/login";

on_both_engines!(the_form_login_takes_a_refresh_grant);

fn the_form_login_takes_a_refresh_grant(engine: Engine) {
    let world = World::new(engine);
    let refresh = |token: &str| {
        world.form(LOGIN, &[("grant_type", "refresh_token"), ("refresh_token", token)])
    };
    let by_form = world.form(LOGIN, &[("username", "admin1"), ("password", PASSWORD)]).is(200);
    for token in [&by_form.text("refresh_token"), &world.admin.refresh] {
        let renewed = refresh(token).is(200);
        renewed.has(json!({"token_type": "bearer", "user": {"username": "admin1"}}));
        world.bearer(&renewed.text("access_token")).post("/auth/logout", Value::Null).is(200);
        refresh(&renewed.text("refresh_token")).has_code(401, "invalid_token");
    }
    refresh(&Person::log_in(&world, "admin1").token).is(401);
    world.form(LOGIN, &[("grant_type", "refresh_token")]).blames("body", "refresh_token");
    world.form(LOGIN, &[("password", PASSWORD)]).blames("body", "username");
    let other = [("grant_type", "implicit"), ("username", "admin1"), ("password", PASSWORD)];
    world.form(LOGIN, &other).blames("body", "grant_type");
}

#[test]
fn a_bad_bearer_token_is_called_so_in_every_dialect() {
    let world = World::new(Engine::Sqlite);
    world.admin.post("/auth/logout", Value::Null).is(200);
    for path in ["/profile/me", "/auth/check", "/users/me", "/api/v1/users/me", "/api/profile/"] {
        let challenge = |client: &Client| client.get(path).header("www-authenticate").to_owned();
        assert_eq!(challenge(&world.admin), r#"Bearer error="invalid_token""#, "{path}");
        assert_eq!(challenge(&world), "Bearer", "{path}");
    }
    assert_eq!(
        world.bearer("junk").get("/profile/me").header("www-authenticate"),
        r#"Bearer error="invalid_token""#
    );
}

#[test]
fn one_credential_in_both_headers_counts_once() {
    let world = World::new(Engine::Sqlite);
    let key = world.admin.new_key_text(Value::Null);
    let twice = |text: &str| world.bearer(text).key(text);
    for path in ["/profile/me", "/auth/check", "/users/me"] {
        let statuses =
            [&world.admin.token, &key, &world.admin.refresh].map(|it| twice(it).get(path).status);
        assert_eq!(statuses, [200, 200, 401], "{path}");
    }
    twice(&world.admin.new_key_text(json!(["read"])))
        .put("/profile/me", json!({"first_name": "A"}))
        .is(403);
}

#[test]
fn a_username_that_repeats_the_address_is_left_out() {
    let world = World::new(Engine::Sqlite);
    for (number, path) in ["/auth/register", "/admin/users", "/api/v1/users/"].iter().enumerate() {
        let email = format!("user{number}@example.com");
        let create = |username: &str| {
            world
                .admin
                .post(path, json!({"email": email, "username": username, "password": PASSWORD}))
        };
        assert!([400, 422].contains(&create("other@example.com").status), "{path}");
        create(&email.to_uppercase()).is(201);
    }
    assert_eq!(world.home.sql().count("accounts WHERE username IS NULL"), 3);
}

#[test]
fn a_page_may_have_a_thousand_users() {
    let world = World::new(Engine::Sqlite);
    let rows = String::from_iter((0..1000).map(|number| format!("user{number}@example.com\n")));
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();
    let page = world.admin.get("/admin/users?limit=1000");
    assert_eq!(page.is(200).as_array().unwrap().len(), 1000);
    assert_eq!(world.admin.get(&page.next_page().unwrap()).is(200).as_array().unwrap().len(), 1);
}

#[test]
fn a_burst_of_connections_waits_for_a_server_that_is_busy() {
    let home = Installation::new(&Engine::Sqlite);
    let server = home.start();
    let address = server.base.trim_start_matches("http://").parse().unwrap();
    server.process.signal("STOP");
    let connect = |_| TcpStream::connect_timeout(&address, Duration::from_secs(10));
    assert!((0..500).map(connect).collect::<Result<Vec<_>, _>>().is_ok());
}

/// A server with two accounts, in a folder that has the tools, `openapi.json` and the clients.
struct Workshop {
    world: World,
    tools: String,
}

impl Workshop {
    fn new() -> Self {
        let tools = configured("DOORWARD_TEST_TOOLS");
        let world = World::new(Engine::Sqlite);
        world.user("ann");
        let home = &world.home;
        std::os::unix::fs::symlink(format!("{tools}/node_modules"), home.path("node_modules"))
            .unwrap();
        home.write("openapi.json", world.get("/openapi.json").text);
        for entry in std::fs::read_dir(repository("tests/fixtures/clients")).unwrap().flatten() {
            home.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        Self { world, tools }
    }

    /// Runs a line in which `TOOLS` is the folder of the tools.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        let line = line.replace("TOOLS", &self.tools);
        let (program, arguments) = line.split_once(' ').unwrap();
        let mut command = self.world.home.command_for(program);
        let output = command.args(arguments.split(' ')).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(
            output.status.success(),
            "{line}: {said}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        said
    }

    /// Each client logs in as the admin, and prints the addresses that it can list.
    #[track_caller]
    fn lists_users(&self, client: &str) {
        let said = self.run(&format!("{client} {} admin1 {PASSWORD}", self.world.base));
        assert_eq!(said.trim(), "admin@example.com ann@example.com", "{client}");
    }
}

#[test]
#[ignore = "needs the Python and npm tools"]
fn stock_oauth2_clients_log_in_and_refresh() {
    let workshop = Workshop::new();
    workshop.lists_users("TOOLS/python/bin/python with_requests_oauthlib.py");
    workshop.lists_users("TOOLS/python/bin/python with_authlib.py");
    workshop.lists_users("node with-simple-oauth2.mjs");
}

#[test]
#[ignore = "needs the Python and npm tools"]
fn a_generated_python_client_logs_in_and_lists_users() {
    let workshop = Workshop::new();
    workshop.world.home.write("generator.json", r#"{"post_hooks": []}"#);
    let generate =
        "generate --path openapi.json --config generator.json --meta none --fail-on-warning";
    workshop.run(&format!("TOOLS/python/bin/openapi-python-client {generate}"));
    workshop.lists_users("TOOLS/python/bin/python with_generated.py");
}

#[test]
#[ignore = "needs the Python and npm tools"]
fn a_generated_typescript_client_compiles_logs_in_and_lists_users() {
    let workshop = Workshop::new();
    workshop.run("node_modules/.bin/swagger-typescript-api generate --path openapi.json --output . --name api.ts");
    // The generator asks the compiler not to check what it writes.
    let home = &workshop.world.home;
    home.write("api.ts", home.read("api.ts").replace("// @ts-nocheck", ""));
    workshop.run("node_modules/.bin/tsc --strict --module nodenext --types node --skipLibCheck with-generated.ts");
    workshop.lists_users("node with-generated.js");
}
