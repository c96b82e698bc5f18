//! Nobody gets in by an import who could not get in before.

use super::{HASH, OLD_PASSWORD};
use crate::harness::*;

on_both_engines!(
    a_ban_ends_when_it_would_have_unless_an_admin_makes_it_one_for_good,
    a_deleted_accounts_uuid_goes_to_nobody,
);

/// Imports Ann with one more column.
fn import_ann(column: &str, value: &str, flags: &str) -> (Output, Installation) {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users.csv", format!("email,password,{column}\nann@example.com,{HASH},{value}\n"));
    (home.run(&format!("import users.csv {flags}")), home)
}

#[test]
fn each_usual_column_about_standing_keeps_its_people_out() {
    for (column, value, status) in [
        ("locked", "1", 403),
        ("locked", "", 200),
        ("banned,locked", "FALSCH,WAHR", 403),
        ("locked_at", "2024-03-01 10:00:00", 403),
        ("banned_until", "2124-03-01", 403),
        ("banned_until", "2020-03-01", 200),
        ("deleted_at", "01/02/2024", 403),
        ("deleted_at", "0000-00-00 00:00:00", 200),
        ("email_confirmed_at", "", 403),
        ("email_confirmed_at", "2024-03-01", 200),
    ] {
        let (output, home) = import_ann(column, value, "");
        output.ok();
        assert_eq!(
            home.start().log_in("ann@example.com", OLD_PASSWORD).status,
            status,
            "{column} {value}"
        );
    }
}

#[test]
fn a_column_in_doubt_stops_the_import_until_it_is_mapped_or_ignored() {
    for flags in ["", "--skip-invalid", "--ignore other", "--dry-run"] {
        let (output, home) = import_ann("On hold", "yes", flags);
        output.fails_with("the column \"On hold\" seems to be about standing");
        assert_eq!(home.sql().count("accounts"), 0);
    }
    import_ann("on_hold", "yes", "--map on_hold=banned").0.says("1  disabled");
    import_ann("on_hold", "yes", "--ignore on_hold").0.says("1  active").says("not used: on_hold");
    import_ann("on_hold", "yes", "--map onhlod=banned").0.fails_with("no file has a column");
    import_ann("shoe_size", "44", "--map shoe_size=feet")
        .0
        .fails_with("there is no field \"feet\"");
}

#[test]
fn someone_whose_second_factor_is_stranded_is_refused_unless_it_is_dropped() {
    let (output, home) = import_ann("mfa_enabled", "true", "");
    output.fails_with("line 2, the second factor cannot be carried over");
    assert_eq!(home.sql().count("accounts"), 0);
    home.run("import users.csv --drop-second-factors").says("1  dropped");
    home.start().log_in("ann@example.com", OLD_PASSWORD).is(200);
}

#[test]
fn a_group_is_listed_and_becomes_admin_only_if_it_is_mapped() {
    let roles = |flags| {
        let (output, home) = import_ann("groups", "admin;auditor;Night shift", flags);
        output.says("1  night shift: gets no role");
        home.run("user show ann@example.com --json").json()["roles"].clone()
    };
    assert_eq!(roles(""), json!(["user", "auditor"]));
    assert_eq!(roles("--map-role admin=admin"), json!(["user", "auditor", "admin"]));
}

#[test]
fn whoever_sat_on_an_address_in_the_old_system_does_not_get_in_when_its_owner_confirms_it() {
    let (output, home) = import_ann("name,verified", "Ann Lee,false", "");
    output.ok();
    let server = home.start();
    server.register("ann@example.com").is(400);
    server.post("/auth/resend-verification", json!({"email": "ann@example.com"})).is(200);
    let token = home.mail("ann@example.com", "Verif").code();
    server
        .post("/auth/verify-email", json!({"token": token}))
        .is(200)
        .has(json!({"password_reset_required": true}));

    server.log_in("ann@example.com", OLD_PASSWORD).is(401);
    assert_eq!(home.run("user show ann@example.com --json").json()["last_name"], "Lee");
}

fn a_ban_ends_when_it_would_have_unless_an_admin_makes_it_one_for_good(engine: Engine) {
    let mut world = World::on(Installation::new(&engine).with_clock());
    let names = ["ann", "bob", "cy", "dee"];
    let rows = names.map(|name| format!("{name},{HASH},{}\n", world.home.now() + 60));
    world.home.write("users.csv", format!("username,password,banned_until\n{}", rows.concat()));
    world.home.run("import users.csv").says("4  banned until a date");
    Visitor::signed_in(&world, "admin1").get("/console/accounts/2").shows(200, "Ban for good");
    assert!(world.home.run("user show bob --json").json()["banned_until"].is_string());
    world.home.run("user disable bob").ok();
    world.home.run("user enable cy").ok();
    world.home.run("user disable cy").ok();
    world.log_in("ann", OLD_PASSWORD).is(403);

    world.home.advance(61);
    assert_eq!(
        ["ann", "bob", "cy"].map(|name| world.log_in(name, OLD_PASSWORD).status),
        [200, 403, 403]
    );
    world.restart();
    eventually("the purge lifts the ban of someone who does not log in", || {
        (world.home.run("user show dee --json").json()["is_active"] == true).then_some(())
    });
}

fn a_deleted_accounts_uuid_goes_to_nobody(engine: Engine) {
    let home = Installation::new(&engine);
    let uuid = home.run("user create --username gone --json").json().text("uuid");
    home.run("user delete gone").ok();
    home.run("export all.jsonl").ok();
    // An export from before these were kept has only the audit entry.
    let all = home.read("all.jsonl");
    let mut earlier = Vec::from_iter(
        all.lines().filter(|line| !line.contains("retired_account_uuid")).map(String::from),
    );
    *earlier.last_mut().unwrap() = json!({"end": {"records": earlier.len() - 2}}).to_string();
    let restored = [all, earlier.join("\n")].map(|export| {
        let restored = Installation::new(&engine);
        restored.write("all.jsonl", export);
        restored.run("import all.jsonl").says("Restored");
        restored
    });
    for home in restored.iter().chain([&home]) {
        home.write("users.csv", format!("id,username\n{uuid},heir\n"));
        home.run("import users.csv").says("1 account given a new id");
        assert_ne!(home.run("user show heir --json").json().text("uuid"), uuid);
    }
}
