use super::site::Site;
use crate::gate::{browser, link, sign_in_at};
use crate::harness::*;

behind_each_proxy!(
    the_application_is_told_the_truth_whatever_the_client_claims,
    no_spelling_of_a_guarded_path_gets_past_its_rule,
    the_application_gets_its_own_credentials_and_none_of_doorwards,
    a_refusal_says_why_and_the_applications_own_is_left_alone,
    long_links_and_many_permissions_work,
    a_large_upload_arrives_whole,
    a_websocket_is_guarded_and_no_other_upgrade_gets_through,
    a_preflight_passes_where_a_rule_makes_options_public,
    a_ban_stops_everyone_and_so_does_an_outage,
);

/// Without a username, so that one of the forged headers has no true value to replace it.
fn nameless(world: &World) -> Person {
    let fields = json!({"email": "ann@example.com", "password": PASSWORD});
    world.admin.post("/admin/users", fields).is(201);
    Person::log_in(world, "ann@example.com")
}

fn the_application_is_told_the_truth_whatever_the_client_claims(site: Site) {
    let names = [
        "x-auth-user-id",
        "x-auth-username",
        "x-auth-email",
        "x-auth-roles",
        "x-auth-scopes",
        "x-auth-truncated",
        "x_auth_email",
        "x-auth_email",
        "x_auth-user-id",
        "x-auth-user_id",
        "x-forwarded-host",
    ];
    let forger = names
        .iter()
        .fold(site.with("x-forwarded-method", "GET"), |client, name| client.with(name, "forged"));
    let forger = forger.with("x-forwarded-uri", "/open").with("x-auth-token", "the application's");
    forger.get("/").is(401);
    let public = forger.get("/open");
    assert!(!public.shows(200, "the application's").text.contains("forged"), "{}", public.text);

    let ann = nameless(&site.world);
    let hiding = forger.bearer(&ann.token).with("connection", "X-Auth-User-Id, X-Auth-Email");
    let seen = hiding.get("/a?permission=their-own&role=x");
    seen.is(200).has(json!({"url": "/a?permission=their-own&role=x", "headers": {"x-auth-user-id": ann.uuid, "x-auth-email": ann.email}}));
    assert!(
        !seen.text.contains("forged") && !seen.text.contains("x-auth-username"),
        "{}",
        seen.text
    );
    site.world
        .admin
        .at(&site)
        .get("/")
        .is(200)
        .has(json!({"headers": {"x-auth-username": "admin1", "x-auth-roles": "admin"}}));

    let read_only = forger.key(&ann.new_key_text(json!(["read"])));
    assert_eq!([read_only.get("/").status, read_only.post("/", json!({})).status], [200, 403]);
}

fn no_spelling_of_a_guarded_path_gets_past_its_rule(site: Site) {
    let analyst = site.world.user_with_permissions("analyst", &["reports:read"]);
    analyst.at(&site).get("/Reports/1").is(200).has(json!({"handler": "/reports"}));
    let ann = format!("Authorization: Bearer {}", site.world.user("ann").token);
    for target in [
        "/reports",
        "/Reports/1",
        "//reports/1",
        "/%72eports/1",
        "/x/../reports",
        "/open/%2e%2e/reports",
        "/open/..;/reports",
        "/reports;a/1",
        "/open/..%2Freports",
        "/reports\\1",
        "/reports#x",
        &format!("{}/reports", site.base),
    ] {
        // A proxy may refuse the odder ones itself.
        assert!(matches!(site.status_of(target, &[&ann]), 400 | 403), "{target}");
    }
    // Traefik tidies this one for the gate and the application alike, and the others do not.
    let dotted = site.world.user("bob").at(&site).get("/reports/../x");
    assert!(dotted.status == 403 || dotted.is(200)["handler"] == "/");
    assert_eq!(site.status_of("/reports-old", &[&ann]), 200);
}

fn the_application_gets_its_own_credentials_and_none_of_doorwards(site: Site) {
    let ann = site.world.user("ann");
    let visitor = Visitor::signed_in(&site.world, &ann.email);
    let own = browser(&site, &visitor).bearer(&"t".repeat(5000)).key("its-key");
    own.get("/").is(200).has(json!({"headers": {
        "x-auth-user-id": ann.uuid, "authorization": format!("Bearer {}", "t".repeat(5000)), "x-api-key": "its-key",
    }}));
    let key = ann.new_key_text(Value::Null);
    for (client, secret) in [
        (ann.at(&site), &ann.token),
        (site.key(&key), &key),
        (visitor.client().at(&site), &visitor.cookies["doorward_session"]),
    ] {
        for path in ["/console", "/open"] {
            assert!(!client.get(path).shows(200, &ann.uuid).text.contains(secret));
        }
    }
}

fn a_refusal_says_why_and_the_applications_own_is_left_alone(site: Site) {
    let ann = site.world.user("ann");
    let browser = browser(&site, &Visitor::signed_in(&site.world, &ann.email));
    for page in [browser.get("/reports"), browser.form("/reports", &[("a", "b")])] {
        page.shows(403, "signed in as ann@example.com");
        assert!(link(&page, "Switch to another account").starts_with(&site.world.base));
    }
    ann.at(&site).get("/safe").has_code(403, "second_factor_required");
    browser.get("/forbidden").shows(403, "The application says no");
    site.world.home.run("app delete notes").ok();
    browser.get("/").has_code(403, "unknown_application");
}

pub(super) fn long_links_and_many_permissions_work(site: Site) {
    let names =
        Vec::from_iter((0..170).map(|number| format!("some-application:thing-{number:03}:read")));
    let ann =
        site.world.user_with_permissions("ann", &Vec::from_iter(names.iter().map(String::as_str)));
    let wanted = format!("{}/search?{}", site.base, "a=/&".repeat(625));
    let redirect = site.with("accept", "text/html").get(&wanted);
    redirect.is(302);
    let mut visitor = Visitor::new(&site.world);
    assert_eq!(sign_in_at(&mut visitor, redirect.header("location"), &ann.email), wanted);
    browser(&site, &visitor).get(&wanted).shows(200, "read,write,some-application:thing-000:read");
}

fn a_large_upload_arrives_whole(site: Site) {
    let upload =
        site.world.admin.at(&site).raw("POST", "/upload", "text/plain", &"a".repeat(3_000_000));
    assert_eq!(upload.is(200), json!({"bytes": 3_000_000}));
}

fn a_websocket_is_guarded_and_no_other_upgrade_gets_through(site: Site) {
    let ann = site.world.user("ann");
    let opening = |path, credential: &str| {
        let handshake = [
            "Connection: Upgrade",
            "Upgrade: websocket",
            "Sec-WebSocket-Version: 13",
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
            credential,
        ];
        site.status_of(path, &handshake)
    };
    let token = format!("Authorization: Bearer {}", ann.token);
    let read_only = format!("X-API-Key: {}", ann.new_key_text(json!(["read"])));
    let statuses = [
        opening("/", &token),
        opening("/reports", &token),
        opening("/", &read_only),
        opening("/", "X-API-Key: none"),
    ];
    assert_eq!(statuses, [101, 403, 403, 401]);

    let to_http2 = ann.at(&site).with("connection", "Upgrade").with("upgrade", "h2c");
    for client in [to_http2.with("cookie", "doorward_session=a"), to_http2] {
        assert_eq!(client.get("/").is(200)["headers"].get("upgrade"), None);
    }
}

fn a_preflight_passes_where_a_rule_makes_options_public(site: Site) {
    let preflight = site
        .with("origin", "https://front.example.com")
        .with("access-control-request-method", "PUT");
    let statuses =
        || ["OPTIONS", "PUT"].map(|method| preflight.send(method, "/api/a", Value::Null).status);
    assert_eq!(statuses(), [401, 401]);
    let rules = json!([{"path": "/api", "methods": ["OPTIONS"], "public": true}]);
    site.world.admin.patch(crate::gate::NOTES, json!({"rules": rules})).is(200);
    assert_eq!(statuses(), [200, 401]);
}

fn a_ban_stops_everyone_and_so_does_an_outage(site: Site) {
    let ann = site.world.user("ann");
    let browser =
        browser(&site, &Visitor::signed_in(&site.world, &ann.email)).with("accept", "*/*");
    let clients = [ann.at(&site), ann.new_key(json!(["read"])).at(&site), browser];
    assert_eq!(clients.each_ref().map(|client| client.get("/").status), [200; 3]);
    site.world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    assert_eq!(clients.each_ref().map(|client| client.get("/").status), [401; 3]);

    let admin = site.world.admin.at(&site);
    admin.get("/").is(200);
    drop(site.world.server);
    assert!(admin.get("/").status >= 500);
}
