use crate::harness::*;

on_both_engines!(
    entries_say_who_did_what_from_where_and_outlive_the_account,
    the_summary_counts_entries_and_security_events,
    no_secret_is_stored_or_logged,
    every_filter_counts_and_pages_right_before_and_after_sealing,
    verify_names_the_first_entry_that_was_tampered_with,
    a_removal_shows_even_if_the_server_is_made_to_seal_the_rest_anew,
    an_earlier_head_shows_a_cut_tail,
    retention_leaves_the_chain_verifiable,
    a_change_whose_entry_cannot_be_written_does_not_happen,
);

/// Takes an account from its creation to its deletion. Returns it and its key.
fn live_and_leave(world: &World) -> (Person, String) {
    let ann = world.user("ann");
    let key = ann.new_key_text(Value::Null);
    world.post("/login/", json!({"email": ann.email, "password": "A-wrong-guess"})).is(400);
    ann.get("/api/admin/stats").is(403);
    world
        .key(&key)
        .with("user-agent", "Script/1")
        .put("/profile/me", json!({"phone_number": "+4912345", "first_name": "ann"}))
        .is(200);
    world.home.run("user grant ann1 auditor").ok();
    ann.post("/auth/logout", Value::Null).is(200);
    world.admin.delete(&ann.path()).is(200);
    world.log_in("typed-my-password-here", "x").is(401);
    (ann, key)
}

fn entries_say_who_did_what_from_where_and_outlive_the_account(engine: Engine) {
    let world = World::new(engine);
    let (ann, _) = live_and_leave(&world);
    let log = world.admin.get(&format!("/audit/logs?limit=100&target_id={}", ann.uuid)).is(200);
    log.has(json!([
        {"action": "user_deleted", "user_id": world.admin.uuid, "resource": "user", "resource_id": ann.uuid},
        {"action": "logout", "user_id": ann.uuid},
        {"action": "roles_changed", "user_id": null, "ip_address": null, "details": {"via": "cli", "roles": ["user", "auditor"]}},
        {"action": "user_updated", "user_agent": "Script/1", "ip_address": "127.0.0.1", "details": {"fields": ["phone_number"]}},
        {"action": "access_denied", "details": {"permission": "users:read", "via": "accessvault"}},
        {"action": "login_failed", "details": {"reason": "invalid_password", "via": "template"}},
        {"action": "key_created", "resource": "api_key"},
        {"action": "login", "details": {"ip": "127.0.0.1"}},
        {"action": "user_created", "details": {"actor": "admin@example.com", "target": "ann@example.com"}},
    ]));
}

fn the_summary_counts_entries_and_security_events(engine: Engine) {
    let world = World::new(engine);
    live_and_leave(&world);
    let summary = world.admin.get("/audit/summary").is(200);
    summary.has(json!({"total_logs": 12, "security_events": 3}))["recent_actions"][0]
        .has(json!({"action": "login_failed", "user_id": null}));
}

fn no_secret_is_stored_or_logged(engine: Engine) {
    let world = World::new(engine);
    let (ann, key) = live_and_leave(&world);
    world.admin.get("/audit/logs").is(200);
    world.home.run("export all.jsonl").ok();
    let everything = format!("{}{}", world.home.read("all.jsonl"), world.server.log());
    for secret in [
        PASSWORD,
        "A-wrong-guess",
        "typed-my-password-here",
        "+4912345",
        &key,
        &ann.token,
        &world.admin.refresh,
        SECRET,
    ] {
        assert!(!everything.contains(secret), "{secret} was stored or logged");
    }
}

fn every_filter_counts_and_pages_right_before_and_after_sealing(engine: Engine) {
    let home = Installation::new(&engine).with_clock().with("ACCESS_TOKEN_EXPIRE_MINUTES", "1440");
    let start = "2031-03-01T21:30:00Z".parse::<chrono::DateTime<chrono::Utc>>().unwrap();
    home.advance(start.timestamp() - home.now());
    let world = World::on(home);
    let ann = world.user("ann");
    // At 22:20, 23:10, 00:00, 00:50 and 01:40.
    for _ in 0..5 {
        world.home.advance(50 * 60);
        ann.new_key(Value::Null);
    }
    let expected = [
        (String::new(), 9),
        ("action=login".into(), 2),
        ("resource=api_key".into(), 5),
        ("resource=user&action=key_created".into(), 0),
        (format!("user_id={}", ann.uuid), 6),
        (format!("user_id={}&action=login&resource=user", ann.id), 1),
        ("user_id=404".into(), 0),
        ("end_date=2031-03-01".into(), 6),
        ("start_date=2031-03-02".into(), 3),
        ("start_date=2031-03-01T22:20:00Z&end_date=2031-03-02T01:39:59Z".into(), 4),
        ("start_date=2031-03-02T04:40:01%2B05:30&action=key_created".into(), 3),
        ("start_date=2031-03-02T04:40:00+05:30&end_date=2031-03-01T19:00:00-05:00".into(), 2),
    ];
    for _ in ["perhaps unsealed", "sealed"] {
        for (query, total) in &expected {
            let mut next = Some(format!("/audit/logs?limit=2&{query}"));
            let mut seen = Vec::new();
            while let Some(url) = next {
                let page = world.admin.get(&url);
                assert_eq!(page.header("x-total-count"), total.to_string(), "{query}");
                seen.extend(
                    page.is(200).as_array().unwrap().iter().map(|entry| entry.text("log_id")),
                );
                next = page.next_page();
            }
            assert_eq!(
                json!(seen),
                world.admin.get(&format!("/audit/logs?{query}")).is(200).each("log_id"),
                "{query}"
            );
            assert_eq!(seen.len(), *total, "{query}");
        }
        world.home.wait_until_sealed();
    }
    world.admin.get("/audit/logs?start_date=yesterday").blames("query", "start_date");
}

/// A stopped installation with six sealed entries and one that is not.
fn sealed_log(engine: Engine) -> Installation {
    let world = World::on(Installation::new(&engine).with_clock());
    world.user("ann");
    world.user("bob");
    world.home.wait_until_sealed();
    drop(world.server);
    world.home.run("user disable bob1").ok();
    world.home
}

fn verify_names_the_first_entry_that_was_tampered_with(engine: Engine) {
    let home = sealed_log(engine);
    let mut sql = home.sql();
    let ids = sql.column("id", "audit_log ORDER BY sequence");
    sql.run("CREATE TABLE pristine AS SELECT * FROM audit_log");
    let copy = |position: &str| {
        format!(
            "INSERT INTO audit_log SELECT 99, 'forged', at, action, actor, subject, resource, resource_id, address,
             user_agent, details, witness, mac, {position}, seal FROM audit_log WHERE position = 2"
        )
    };
    let edits = [
        "action = 'logout'",
        "at = at + 1",
        "actor = NULL",
        "address = '192.0.2.1'",
        "details = '{}'",
        "user_agent = ''",
    ];
    let edits = edits.map(|edit| {
        (
            format!("UPDATE audit_log SET {edit} WHERE position IN (3, 5)"),
            format!("{} (position 3) was edited", ids[2]),
        )
    });
    let others = [
        ("DELETE FROM audit_log WHERE position = 3".into(), format!("position 3 was removed, before entry {}", ids[3])),
        ("DELETE FROM audit_log WHERE position = 1".into(), "position 1 was removed".into()),
        ("DELETE FROM audit_log WHERE position = 6".into(), "position 6 was removed".into()),
        ("DELETE FROM audit_log WHERE position = 5; UPDATE audit_log SET position = 5 WHERE position = 6".into(), ids[5].clone()),
        ("UPDATE audit_log SET sequence = 50 WHERE position = 2".into(), ids[1].clone()),
        ("UPDATE audit_log SET action = 'login' WHERE position IS NULL".into(), format!("{} (not yet sealed)", ids[6])),
        (copy("NULL"), "entry forged".into()),
        (copy("7"), "entry forged".into()),
        (copy("0"), "entry forged".into()),
        (copy("-9223372036854775807 - 1"), "entry forged".into()),
    ];
    for (tampering, finding) in edits.into_iter().chain(others) {
        home.run("audit verify").says("6 sealed, 1 not yet sealed");
        sql.run(&tampering);
        home.run("audit verify").fails_with(&finding);
        sql.run("DELETE FROM audit_log; INSERT INTO audit_log SELECT * FROM pristine");
    }
    sql.run(
        "UPDATE audit_chain SET anchor_position = 2, anchor_seal = (SELECT seal FROM audit_log WHERE position = 2);
         DELETE FROM audit_log WHERE position <= 2",
    );
    home.run("audit verify").fails_with("start of the chain");
}

fn a_removal_shows_even_if_the_server_is_made_to_seal_the_rest_anew(engine: Engine) {
    let home = sealed_log(engine);
    home.sql().run(
        "DELETE FROM audit_log WHERE position = 3; UPDATE audit_log SET position = NULL, seal = NULL;
         UPDATE audit_chain SET head_position = 0, head_seal = ''",
    );
    home.run("audit verify").fails_with("no longer there");
    let _server = home.start();
    home.wait_until_sealed();
    home.run("audit verify").fails_with("no longer there");
}

fn an_earlier_head_shows_a_cut_tail(engine: Engine) {
    let home = sealed_log(engine);
    let report = home.run("audit verify").ok();
    let check = format!("audit verify --head {}", report.split_once("head: ").unwrap().1);
    home.run(&check).ok();
    home.sql().run(
        "DELETE FROM audit_log WHERE position > 4 OR position IS NULL;
         UPDATE audit_chain SET head_position = 4, head_seal = (SELECT seal FROM audit_log WHERE position = 4);
         DELETE FROM audit_tallies;
         INSERT INTO audit_tallies SELECT at / 3600000000, action, resource, COUNT(*) FROM audit_log GROUP BY 1, 2, 3",
    );
    home.run("audit verify").ok();
    home.run(&check).fails_with("cut or rewritten");

    // It still shows once the chain has grown past that length again.
    let server = home.start();
    in_parallel(4, |_| server.log_in("ann1", PASSWORD).is(200));
    home.wait_until_sealed();
    home.run(&check).fails_with("cut or rewritten");
}

fn retention_leaves_the_chain_verifiable(engine: Engine) {
    let home = sealed_log(engine).with("AUDIT_RETENTION_DAYS", "30");
    home.advance(20 * 86_400);
    let server = home.start();
    server.log_in("ann1", PASSWORD).is(200);
    home.wait_until_sealed();
    drop(server);

    // An entry made to look old is not disposed of by the server, which would hide its removal.
    home.advance(11 * 86_400);
    home.sql().run("UPDATE audit_log SET at = at - 9000000000000 WHERE position = 8");
    let server = home.start();
    eventually("retention", || (home.sql().count("audit_log") == 1).then_some(()));
    home.run("audit verify").fails_with("position 8");
    home.sql().run("UPDATE audit_log SET at = at + 9000000000000 WHERE position = 8");
    home.run("audit verify").says("1 sealed");
    Person::log_in(&server, "admin@example.com")
        .get("/audit/summary")
        .is(200)
        .has(json!({"total_logs": 2}));
}

fn a_change_whose_entry_cannot_be_written_does_not_happen(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    world.home.sql().run("ALTER TABLE audit_log RENAME TO away");
    world.admin.put(&ann.path(), json!({"password": "Another-one-1"})).is(503);
    world.home.sql().run("ALTER TABLE away RENAME TO audit_log");
    assert_eq!((ann.standing(), world.log_in(&ann.email, PASSWORD).status), (200, 200));
    assert!(world.home.all_mail().is_empty());
}

#[test]
fn the_export_has_every_entry_and_no_formula() {
    let world = World::new(Engine::Sqlite);
    let agents = ["=HYPERLINK(\"x\")", "+1", "-1", "@SUM(A1)", "plain;=1+1,\"quoted\""];
    for agent in agents {
        world.with("user-agent", agent).log_in("admin1", PASSWORD).is(200);
    }
    let export = world.admin.get("/audit/export?action=login");
    assert_eq!(export.header("content-type"), "text/csv; charset=utf-8");
    let rows = csv::Reader::from_reader(export.text.as_bytes()).into_records();
    let cells: Vec<_> = rows.map(|row| row.unwrap()[7].to_owned()).collect();
    assert_eq!(
        cells[..5],
        ["plain;=1+1,\"quoted\"", "'@SUM(A1)", "'-1", "'+1", "'=HYPERLINK(\"x\")"]
    );

    let lines = world.admin.get("/audit/export?format=jsonl").text;
    let entries: Value =
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();
    assert_eq!(entries, world.admin.get("/audit/logs").is(200));
}
