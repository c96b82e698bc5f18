//! The gate beside the check, on a server with many applications.

use anyhow::Result;
use serde_json::{Value, json};

use crate::doorward::{Doorward, PASSWORD, log_in};
use crate::http::{bearer, call, request, text};
use crate::load::Work;
use crate::process::Server;
use crate::{Options, rounds};

const APPLICATIONS: usize = 200;
const RULES: usize = 50;
const MEMBER: &str = "member@example.com";

pub(crate) async fn run(options: &Options) -> Result<()> {
    rounds::table("The gate", "The check");
    for (engine, postgres) in options.engines() {
        let home = Doorward::install(postgres, &[])?;
        let server = home.start()?;
        for (name, credential) in fill(&server).await? {
            let gate = work(&credential, |application, _| format!("gate/app-{application}"));
            let check =
                work(&credential, |_, rule| format!("check?permission={}", permission(rule)));
            let name = format!("{engine}, by {name}");
            rounds::compare(options, &name, (server.port, &gate), (server.port, &check)).await?;
        }
    }
    Ok(())
}

fn permission(rule: usize) -> String {
    format!("section-{}:use", rule % 10)
}

/// Adds the applications and a member, and returns the header for each of the member's credentials.
async fn fill(server: &Server) -> Result<[(&'static str, String); 2]> {
    let port = server.port;
    let admin = bearer(&text(&log_in(server, "/api/v1/auth/login").await?, "access_token")?);
    let rule =
        |rule| json!({"path": format!("/api/section-{rule}"), "permission": permission(rule)});
    let rules = Value::from_iter((0..RULES).map(rule));
    for number in 0..APPLICATIONS {
        let fields = json!({"name": format!("App {number}"), "rules": rules});
        call(port, "POST /api/v1/admin/applications", &admin, fields).await?;
    }
    let role = json!({"name": "member", "permissions": Vec::from_iter((0..RULES).map(permission))});
    call(port, "POST /api/v1/admin/roles", &admin, role).await?;
    let member = json!({"email": MEMBER, "password": PASSWORD, "roles": ["member"]});
    call(port, "POST /api/v1/admin/users", &admin, member.clone()).await?;

    let token =
        bearer(&text(&call(port, "POST /api/v1/auth/login", "", member).await?, "access_token")?);
    let key = call(port, "POST /api/v1/profile/keys", &token, json!({"name": "bench"})).await?;
    Ok([("token", token), ("key", format!("X-API-Key: {}\r\n", text(&key, "key")?))])
}

/// Requests to every application and under every rule, with the headers that a proxy sends.
fn work(credential: &str, route: impl Fn(usize, usize) -> String) -> Work {
    let exchange = |turn: usize| {
        let (application, rule) = (turn % APPLICATIONS, turn * 7 / 3 % RULES);
        let headers = format!(
            "{credential}X-Forwarded-Method: GET\r\nX-Forwarded-Proto: https\r\n\
             X-Forwarded-Host: app-{application}.example.com\r\n\
             X-Forwarded-Uri: /api/section-{rule}/items/{turn}?page=2\r\n"
        );
        let line = format!("GET /api/v1/auth/{}", route(application, rule));
        (request(&line, &headers, &Value::Null), MEMBER.into())
    };
    Work::Fixed((0..1000).map(exchange).collect())
}
