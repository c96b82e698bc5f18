//! Importing in the console and through the API.

use super::{HASH, OLD_PASSWORD};
use crate::harness::chromium::Chromium;
use crate::harness::*;

on_both_engines!(the_api_reports_and_then_imports_as_the_admin_who_asked);

const API: &str = "/admin/imports";
const PAGE: &str = "/console/import";

/// The fields `file` and `with` are sent as files.
fn upload(client: &Client, path: &str, fields: &[(&str, &str)]) -> Response {
    let part = |(name, value): &(&str, &str)| {
        let file_name = if ["file", "with"].contains(name) {
            format!("; filename=\"<{name}>.csv\"")
        } else {
            String::new()
        };
        format!(
            "--edge\r\nContent-Disposition: form-data; name=\"{name}\"{file_name}\r\n\r\n{value}\r\n"
        )
    };
    let body = String::from_iter(fields.iter().map(part)) + "--edge--\r\n";
    client.raw("POST", path, "multipart/form-data; boundary=edge", &body)
}

fn users() -> String {
    format!(
        "id,email,password,groups,frozen\n7,ann@example.com,{HASH},<b>,no\n\
         8,bob@example.com,{{SHA}}sD/Z3GvpkudlEKk7vYQtmbmk0CY=,staff,no\n9,cy@example.com,,,yes\n"
    )
}

fn the_api_reports_and_then_imports_as_the_admin_who_asked(engine: Engine) {
    let world = World::new(engine);
    let users = users();
    let files = [("file", users.as_str()), ("with", "user_id,mfa_enabled\n9,true\n")];
    let send = |more: &[(&str, &str)]| {
        upload(
            &world.admin,
            API,
            &[&files[..], &[("map", "frozen=banned"), ("map_role", "staff=auditor")], more]
                .concat(),
        )
    };
    upload(&world.admin, API, &files).blames("body", "file");
    for slip in [("dry-run", "true"), ("dry_run", ""), ("with[]", "user_id,banned\n7,true")] {
        send(&[("skip_invalid", "true"), slip]).blames("body", slip.0);
    }
    upload(&world.admin, &format!("{API}?dry_run=true"), &files).blames("query", "dry_run");
    send(&[]).is(200).has(json!({"imported": false, "refused": 1}));
    send(&[("drop_second_factors", "true"), ("dry_run", "true")]).is(200).has(json!({
        "source": "a plain table", "imported": false, "accounts": 3, "dropped_second_factors": 1,
        "standings": {"active": 2, "disabled": 1},
        "passwords": [{"kind": "SHA-1", "weak": true}, {"kind": "bcrypt"}, {"kind": "none"}],
        "memberships": [{"name": "<b>", "role": null}, {"name": "staff", "role": "auditor"}],
    }));
    assert_eq!(world.home.sql().count("accounts"), 1);

    send(&[("skip_invalid", "true")]).is(200).has(json!({"imported": true, "accounts": 2}));
    assert_eq!(
        ["ann", "bob"].map(|it| world.log_in(&format!("{it}@example.com"), OLD_PASSWORD).status),
        [200; 2]
    );
    let audited = world.admin.get("/audit/logs?action=import").is(200);
    audited.has(
        json!([{"details": {"actor": "admin@example.com", "accounts": 2, "source": "<file>.csv"}}]),
    );
}

#[test]
fn only_an_admin_imports_and_never_an_export_of_doorward() {
    let world = World::new(Engine::Sqlite);
    let file = [("file", "email,role\nann@example.com,admin\n")];
    let all = world.admin.get("/admin/permissions").is(200).each("name");
    let all = Vec::from_iter(all.as_array().unwrap().iter().filter_map(Value::as_str));
    upload(&world.user_with_permissions("almost", &all), API, &file).is(403);
    let mut almost = Visitor::signed_in(&world, "almost@example.com");
    assert!(!almost.get("/console").text.contains(PAGE));
    almost.get(PAGE).is(403);
    upload(&almost.client(), PAGE, &[file[0], ("csrf", &almost.get("/account").field("csrf"))])
        .is(403);
    upload(&Visitor::signed_in(&world, "admin1").client(), PAGE, &file).is(403);

    world.home.run("export all.jsonl").ok();
    upload(&world.admin, API, &[("file", &world.home.read("all.jsonl"))])
        .shows(422, "an export of Doorward");
    assert_eq!(world.home.sql().count("accounts"), 2);
}

#[test]
fn an_upload_past_a_limit_is_refused() {
    let world = World::new(Engine::Sqlite);
    let rows = |count, password| {
        String::from_iter((0..count).map(|id| format!("u{id}@example.com,{password}\n")))
    };
    for (content, status, cause) in [
        ("x".repeat(5 << 20), 413, "larger than 5120 KiB"),
        (rows(5001, ""), 422, "can have 5000 rows"),
        (rows(1001, "{SHA}sD/Z3GvpkudlEKk7vYQtmbmk0CY="), 422, "can have 1000 weak hashes"),
    ] {
        upload(&world.admin, API, &[("file", &format!("email,password\n{content}"))])
            .shows(status, cause);
    }
    assert_eq!(world.home.sql().count("accounts"), 1);
}

#[test]
fn the_console_imports_only_what_its_report_has_shown() {
    let world = World::new(Engine::Sqlite);
    let mut admin = Visitor::signed_in(&world, "admin1");
    let token = admin.get(PAGE).field("csrf");
    let again = |visitor: &Visitor, page: &Response, option: (&str, &str)| {
        let [sealed, checked, token] = ["upload", "checked", "csrf"].map(|name| page.field(name));
        upload(
            &visitor.client(),
            PAGE,
            &[("csrf", &token), ("upload", &sealed), ("checked", &checked), option],
        )
    };
    let doubt = upload(&admin.client(), PAGE, &[("csrf", &token), ("file", &users())]);
    assert!(!doubt.shows(400, "seems to be about standing").text.contains(HASH));
    let ignored = again(&admin, &doubt, ("ignore", "frozen"));
    assert!(!ignored.shows(200, "Import 3 accounts").text.contains("<b>"));
    let mapped = again(&admin, &ignored, ("map", "frozen=banned"));
    mapped.shows(200, "Nothing has been imported yet");

    let mut other = Visitor::signed_in(&world, "admin1");
    let token = other.get(PAGE).field("csrf");
    upload(&other.client(), PAGE, &[("csrf", &token), ("upload", &mapped.field("upload"))])
        .shows(400, "choose the file again");
    assert_eq!(world.home.sql().count("accounts"), 1);

    again(&admin, &mapped, ("map", "frozen=banned")).shows(200, "3 accounts have been imported");
    assert_eq!(world.home.sql().count("accounts WHERE disabled"), 1);
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_uploads_a_file_and_its_companion_in_a_browser() {
    let world = World::new(Engine::Sqlite);
    let browser = Chromium::start();
    browser.open(&format!("{}{PAGE}", world.base));
    browser.fill("Email or username", "admin1");
    browser.fill("Password", PASSWORD);
    browser.press("Sign in");
    browser.inspect("import");
    browser.fill("Export or sheet", &world.home.write("users.csv", users()));
    browser.fill("Companions", &world.home.write("more.csv", "user_id,mfa_enabled\n9,true\n"));
    browser.press("Check");
    browser.fill("Columns and what they mean", "frozen=banned");
    browser.press("Check again");
    browser.expect("the second factor cannot be carried over");
    browser.inspect("import-report");
    browser.click("//input[@name='skip_invalid']");
    browser.press("Check again");
    browser.press("Import 2 accounts");
    browser.expect("2 accounts have been imported");
    world.log_in("bob@example.com", OLD_PASSWORD).is(200);
}
