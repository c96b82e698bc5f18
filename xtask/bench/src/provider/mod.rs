//! The OpenID Connect provider's busiest routes, beside oidc-provider's.

mod peer;

use std::cell::RefCell;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::doorward::{Doorward, EMAIL, PASSWORD, log_in};
use crate::http::{Connection, bearer, call, form, json_of, request, text};
use crate::load::{CONNECTIONS, Work};
use crate::process::Server;
use crate::{Options, rounds};

const CALLBACK: &str = "https://app.example.com/callback";
const NAMES: [&str; 4] = ["client credentials", "introspection", "userinfo", "refresh"];

pub(crate) async fn run(options: &Options) -> Result<()> {
    rounds::table("Doorward", "oidc-provider");
    for (engine, postgres) in options.engines() {
        let home = Doorward::install(postgres, &[])?;
        let server = home.start()?;
        let own = works_at_doorward(&server).await?;
        let peer = peer::start()?;
        let mut sign_ins = Vec::new();
        for _ in 0..CONNECTIONS {
            sign_ins.push(call(peer.port, "POST /grant", "", Value::Null).await?);
        }
        // Refreshing comes last, since it pushes other tokens out of the peer's store.
        for ((name, own), other) in NAMES.iter().zip(own).zip(works(peer::CREDENTIALS, &sign_ins)?)
        {
            // Node compiles what it runs often.
            other.run_for(peer.port, options.duration()).await?;
            let name = format!("{engine}, {name}");
            rounds::compare(options, &name, (server.port, &own), (peer.port, &other)).await?;
        }
    }
    Ok(())
}

/// In the order of [`NAMES`]. `credentials` are the client's, as fields of a form.
fn works(credentials: &str, sign_ins: &[Value]) -> Result<[Work; 4]> {
    let tokens: Vec<_> =
        sign_ins.iter().map(|it| text(it, "access_token")).collect::<Result<_>>()?;
    let each = |request: &dyn Fn(&str) -> String, expected: &str| {
        Work::Fixed(tokens.iter().map(|token| (request(token), expected.into())).collect())
    };
    let refreshing = format!("{credentials}&grant_type=refresh_token&refresh_token=");
    let refresh = move |tokens: &Value| {
        Ok(form("/oauth/token", "", &format!("{refreshing}{}", text(tokens, "refresh_token")?)))
    };
    let chains = sign_ins.iter().map(&refresh).collect::<Result<_>>()?;
    let next = move |response: &str| {
        let tokens = json_of(response)?;
        text(&tokens, "id_token").and_then(|_| refresh(&tokens))
    };
    let for_itself =
        form("/oauth/token", "", &format!("{credentials}&grant_type=client_credentials"));
    Ok([
        Work::one(for_itself, r#""access_token":"eyJ"#),
        each(
            &|token| form("/oauth/introspect", "", &format!("{credentials}&token={token}")),
            r#""active":true"#,
        ),
        each(&|token| request("GET /oauth/userinfo", &bearer(token), &Value::Null), EMAIL),
        Work::Chained(RefCell::new(chains), Box::new(next)),
    ])
}

async fn works_at_doorward(server: &Server) -> Result<[Work; 4]> {
    let admin = bearer(&text(&log_in(server, "/api/v1/auth/login").await?, "access_token")?);
    let grant_types = ["authorization_code", "refresh_token", "client_credentials"];
    let fields = json!({"name": "Bench", "redirect_uris": [CALLBACK], "grant_types": grant_types});
    let client = call(server.port, "POST /api/v1/admin/applications", &admin, fields).await?;
    let id = text(&client, "client_id")?;
    let credentials = format!("client_id={id}&client_secret={}", text(&client, "client_secret")?);

    let connection = &mut Connection::open(server.port).await?;
    let mut sign_ins = Vec::new();
    for _ in 0..CONNECTIONS {
        let query =
            format!("client_id={id}&redirect_uri={CALLBACK}&response_type=code&scope=openid+email");
        let cookie = browser_session(connection).await?;
        let answer = connection
            .send(&request(&format!("GET /account/authorize?{query}"), &cookie, &Value::Null))
            .await?;
        let code = between(answer, "?code=", '&')?;
        let fields = format!(
            "{credentials}&grant_type=authorization_code&code={code}&redirect_uri={CALLBACK}"
        );
        sign_ins.push(json_of(connection.exchange(&form("/oauth/token", "", &fields)).await?)?);
    }
    works(&credentials, &sign_ins)
}

/// Signs in on the page, and returns the header with the session's cookie.
async fn browser_session(connection: &mut Connection) -> Result<String> {
    let cookie = |response: &str, name: &str| {
        anyhow::Ok(format!("Cookie: {name}={}\r\n", between(response, &format!("{name}="), ';')?))
    };
    let page = connection.exchange(&request("GET /account/sign-in", "", &Value::Null)).await?;
    let token = between(page, r#"name="csrf" value=""#, '"')?;
    let fields = format!("csrf={token}&username={EMAIL}&password={PASSWORD}");
    let sign_in = form("/account/sign-in", &cookie(page, "doorward_visitor")?, &fields);
    cookie(connection.send(&sign_in).await?, "doorward_session")
}

fn between<'a>(response: &'a str, start: &str, end: char) -> Result<&'a str> {
    let found = response.split_once(start).and_then(|(_, rest)| rest.split(end).next());
    found.with_context(|| format!("no {start} in {response}"))
}
