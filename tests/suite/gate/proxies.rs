//! The example configurations themselves, with only their ports changed, in the real proxies.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;

use crate::harness::*;

/// Runs each named `fn(World, Client)` as a test behind nginx and as one behind Caddy. The client
/// is the guarded site's.
macro_rules! behind_both_proxies {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            #[ignore = "needs nginx"]
            fn nginx() {
                super::behind_nginx(super::$test);
            }

            #[test]
            #[ignore = "needs Caddy"]
            fn caddy() {
                super::behind_caddy(super::$test);
            }
        }
    )+};
}

behind_both_proxies!(
    forged_headers_let_nobody_in_and_never_reach_the_application,
    the_application_is_told_the_callers_username_and_address,
    a_read_only_key_cannot_write,
    a_guarded_path_needs_its_permission_however_it_is_spelled,
    a_browser_goes_to_sign_in_and_comes_back,
    the_application_never_sees_the_session_cookie,
    a_ban_stops_tokens_keys_and_browsers,
    nobody_gets_in_while_the_server_is_down,
);

/// An application that answers with the head of the request that it got, in lower case.
fn start_application() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty());
            let head = Vec::from_iter(lines).join("\n").to_lowercase();
            let _ = write!(
                stream,
                "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{head}",
                head.len()
            );
        }
    });
    port
}

fn prepare(example: &str) -> (World, u16) {
    let port = free_port();
    let world = World::on(
        Installation::new(&Engine::Sqlite)
            .with("REDIRECT_ORIGINS", &format!("http://127.0.0.1:{port}")),
    );
    let text = std::fs::read_to_string(repository("config").join(example)).unwrap();
    let text = text
        .replace(":8080", &format!(":{port}"))
        .replace(":3000", &format!(":{}", start_application()));
    world
        .home
        .write(example, text.replace("127.0.0.1:8000", world.base.trim_start_matches("http://")));
    (world, port)
}

fn behind_nginx(test: fn(World, Client)) {
    let nginx = program("nginx");
    let (world, port) = prepare("nginx.conf");
    let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|name| format!("{name}_temp_path .;"))
        .concat();
    let main = format!(
        "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} include nginx.conf; }}"
    );
    let arguments =
        ["-e", "error.log", "-p", &world.home.path(""), "-c", &world.home.write("main.conf", main)];
    let _proxy = Process::serving(world.home.command_for(nginx).args(arguments), port);
    test(world, site_at(port));
}

fn behind_caddy(test: fn(World, Client)) {
    let caddy = program("caddy");
    let (world, port) = prepare("Caddyfile");
    world.home.write("Main", "{\n\tadmin off\n}\nimport Caddyfile\n");
    let mut command = world.home.command_for(caddy);
    command
        .args(["run", "--adapter", "caddyfile", "--config", "Main"])
        .env("HOME", world.home.path(""))
        .stderr(Stdio::null());
    let _proxy = Process::serving(&mut command, port);
    test(world, site_at(port));
}

fn site_at(port: u16) -> Client {
    Client::new(&format!("http://127.0.0.1:{port}"))
}

fn forger(site: &Client) -> Client {
    let names = [
        "x-auth-user-id",
        "x-auth-username",
        "x-auth-email",
        "x-auth-roles",
        "x-auth-scopes",
        "x_auth_email",
    ];
    names
        .iter()
        .fold(site.with("x-forwarded-method", "GET"), |client, name| client.with(name, "forged"))
}

/// Without a username, so that one of the forged headers has no true value to replace it.
fn ann(world: &World) -> Person {
    world
        .admin
        .post("/admin/users", json!({"email": "ann@example.com", "password": PASSWORD}))
        .is(201);
    Person::log_in(world, "ann@example.com")
}

fn analyst(world: &World) -> Person {
    world.user_with_permissions("analyst", &["reports:read"])
}

fn read_only_key(site: &Client, ann: &Person) -> Client {
    forger(site).key(&ann.new_key_text(json!(["read"])))
}

/// A client of the site that sends the visitor's gate cookie alone.
fn browser(site: &Client, visitor: &Visitor) -> Client {
    site.with("cookie", &format!("doorward_gate={}", visitor.cookies["doorward_gate"]))
}

fn forged_headers_let_nobody_in_and_never_reach_the_application(world: World, site: Client) {
    let forger = forger(&site);
    forger.get("/").is(401);

    let ann = ann(&world);
    let seen = forger.bearer(&ann.token).get("/page?permission=their-own");
    seen.shows(200, &format!("x-auth-user-id: {}", ann.uuid))
        .shows(200, "x-auth-email: ann@example.com")
        .shows(200, "get /page?permission=their-own");
    for unwanted in ["forged", "x-auth-username", "authorization"] {
        assert!(!seen.text.contains(unwanted), "{}", seen.text);
    }
}

fn the_application_is_told_the_callers_username_and_address(world: World, site: Client) {
    let analyst = analyst(&world);
    analyst
        .at(&site)
        .get("/")
        .shows(200, "x-auth-username: analyst1")
        .shows(200, "x-auth-email: analyst@");
}

fn a_read_only_key_cannot_write(world: World, site: Client) {
    let read_only = read_only_key(&site, &ann(&world));
    assert_eq!([read_only.get("/").status, read_only.post("/", Value::Null).status], [200, 403]);
}

fn a_guarded_path_needs_its_permission_however_it_is_spelled(world: World, site: Client) {
    let ann = ann(&world);
    let analyst = analyst(&world);
    for path in ["/reports/1", "//reports/1", "/%72eports/1"] {
        assert_eq!(
            [&ann, &analyst].map(|person| person.at(&site).get(path).status),
            [403, 200],
            "{path}"
        );
    }
}

fn a_browser_goes_to_sign_in_and_comes_back(world: World, site: Client) {
    let ann = ann(&world);
    let wanted = format!("{}/page?a=1&b=2", site.base);
    let redirect = site.with("accept", "text/html").get(&wanted);
    redirect.is(302);
    let mut visitor = Visitor::new(&world);
    let page = visitor.get(redirect.header("location"));
    let next = page.field("next").replace("&#38;", "&");
    let back = visitor.post(
        "/account/sign-in",
        &page.field("csrf"),
        &[("next", &next), ("username", &ann.email), ("password", PASSWORD)],
    );
    assert_eq!(back.header("location"), wanted);
    let browser = browser(&site, &visitor);
    browser.get("/page").shows(200, &ann.uuid).shows(200, "doorward_gate=");
}

fn the_application_never_sees_the_session_cookie(world: World, site: Client) {
    let ann = ann(&world);
    let visitor = Visitor::signed_in(&world, &ann.email);
    let session = visitor.cookies["doorward_session"].to_lowercase();
    assert!(
        !visitor.client().at(&site).get("/console").shows(200, &ann.uuid).text.contains(&session)
    );
}

fn a_ban_stops_tokens_keys_and_browsers(world: World, site: Client) {
    let ann = ann(&world);
    let read_only = read_only_key(&site, &ann);
    let browser = browser(&site, &Visitor::signed_in(&world, &ann.email));
    assert_eq!(
        [&ann.at(&site), &read_only, &browser].map(|client| client.get("/").status),
        [200; 3]
    );
    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    assert_eq!(
        [&ann.at(&site), &read_only, &browser].map(|client| client.get("/").status),
        [401; 3]
    );
}

fn nobody_gets_in_while_the_server_is_down(world: World, site: Client) {
    let analyst = analyst(&world);
    analyst.at(&site).get("/").is(200);
    drop(world.server);
    assert!(analyst.at(&site).get("/").status >= 500);
}
