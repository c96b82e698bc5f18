//! The example configurations themselves, with only their ports changed, in the real proxies.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;

use crate::harness::*;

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

#[test]
#[ignore = "needs nginx"]
fn the_nginx_example_guards_an_application() {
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
    it_guards(world, port);
}

#[test]
#[ignore = "needs Caddy"]
fn the_caddy_example_guards_an_application() {
    let caddy = program("caddy");
    let (world, port) = prepare("Caddyfile");
    world.home.write("Main", "{\n\tadmin off\n}\nimport Caddyfile\n");
    let mut command = world.home.command_for(caddy);
    command
        .args(["run", "--adapter", "caddyfile", "--config", "Main"])
        .env("HOME", world.home.path(""))
        .stderr(Stdio::null());
    let _proxy = Process::serving(&mut command, port);
    it_guards(world, port);
}

fn it_guards(world: World, port: u16) {
    let site = Client::new(&format!("http://127.0.0.1:{port}"));
    let names = [
        "x-auth-user-id",
        "x-auth-username",
        "x-auth-email",
        "x-auth-roles",
        "x-auth-scopes",
        "x_auth_email",
    ];
    let forger = names
        .iter()
        .fold(site.with("x-forwarded-method", "GET"), |client, name| client.with(name, "forged"));
    forger.get("/").is(401);

    // Without a username, so that one of the forged headers has no true value to replace it.
    world
        .admin
        .post("/admin/users", json!({"email": "ann@example.com", "password": PASSWORD}))
        .is(201);
    let ann = Person::log_in(&world, "ann@example.com");
    let seen = forger.bearer(&ann.token).get("/page?permission=their-own");
    seen.shows(200, &format!("x-auth-user-id: {}", ann.uuid))
        .shows(200, "x-auth-email: ann@example.com")
        .shows(200, "get /page?permission=their-own");
    for unwanted in ["forged", "x-auth-username", "authorization"] {
        assert!(!seen.text.contains(unwanted), "{}", seen.text);
    }
    let read_only = forger.key(&ann.new_key_text(json!(["read"])));
    assert_eq!([read_only.get("/").status, read_only.post("/", Value::Null).status], [200, 403]);
    let analyst = world.user_with_permissions("analyst", &["reports:read"]);
    analyst
        .at(&site)
        .get("/")
        .shows(200, "x-auth-username: analyst1")
        .shows(200, "x-auth-email: analyst@");
    for path in ["/reports/1", "//reports/1", "/%72eports/1"] {
        assert_eq!(
            [&ann, &analyst].map(|person| person.at(&site).get(path).status),
            [403, 200],
            "{path}"
        );
    }

    // A browser goes to sign in and comes back, and the application cannot reuse what it then sees.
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
    let browser =
        site.with("cookie", &format!("doorward_gate={}", visitor.cookies["doorward_gate"]));
    browser.get("/page").shows(200, &ann.uuid).shows(200, "doorward_gate=");
    let session = visitor.cookies["doorward_session"].to_lowercase();
    assert!(
        !visitor.client().at(&site).get("/console").shows(200, &ann.uuid).text.contains(&session)
    );

    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    assert_eq!(
        [&ann.at(&site), &read_only, &browser].map(|client| client.get("/").status),
        [401; 3]
    );
    drop(world.server);
    assert!(analyst.at(&site).get("/").status >= 500);
}
