//! Gzip, workbooks and database clients' output, and the limits on what a file may unpack to.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{HASH, OLD_PASSWORD};
use crate::harness::*;

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_large_gzipped_list_is_found_in_its_wrapper_and_joined() {
    let home = Installation::new(&Engine::Sqlite);
    let user =
        |id| json!({"id": id, "email": format!("u{id}@example.com"), "note": "x".repeat(4000)});
    home.write(
        "users.json.gz",
        gzip(json!({"total": 500, "users": Value::from_iter((1..=500).map(user))}).to_string()),
    );
    let hashes = String::from_iter((0..=500).rev().map(|id| format!("{id},{HASH}\n")));
    home.write("hashes.gz", gzip(format!("user_id,password\n{hashes}")));
    home.run("import hashes.gz --with users.json.gz")
        .says("500  bcrypt")
        .says("Rows of hashes.gz that are about nobody who was read from users.json.gz: 1.");
    home.start().log_in("u250@example.com", OLD_PASSWORD).is(200);
}

#[test]
fn a_companion_that_is_broken_or_about_other_people_stops_the_import() {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users.csv", "id,email\n1,ann@example.com\n");
    for (companion, cause) in [
        ("user_id,banned\n2,true\n", "none of its rows is about anyone"),
        ("user_id,note,banned\n1,a\n2,b,false\n", "line 2, column banned: the row ends before"),
        ("user_id,frozen\n1,true\n", "seems to be about standing"),
        ("id,email\n1,bob@example.com\n", "import it by itself"),
        ("", "leave it out"),
        ("APP_NAME=Shop\n", "they have no APP_KEY"),
        ("APP_KEY=base64:a2V5\n", "of no use for a plain table"),
    ] {
        home.write("companion", companion);
        home.run("import users.csv --with companion --skip-invalid").fails_with(cause);
        assert_eq!(home.sql().count("accounts"), 0);
    }
}

#[test]
fn the_old_applications_settings_do_not_become_doorwards() {
    let home = Installation::bare();
    home.write("users.csv", "email,password,remember_token\nann@example.com,,\n");
    home.write(".env", "APP_KEY=base64:a2V5\nDATABASE_URL=sqlite://shop.db\n");
    home.run("import users.csv --with ./.env").fails_with("import from another folder");
    assert!(!std::path::Path::new(&home.path("shop.db")).exists());
}

#[test]
fn a_file_that_unpacks_or_nests_too_far_or_is_cut_short_is_refused() {
    let home = Installation::new(&Engine::Sqlite);
    let rows = String::from_iter((0..2000).map(|id| format!("u{id}@example.com\n")));
    let whole = gzip(format!("email\n{rows}"));
    let deep = "[".repeat(200) + &"]".repeat(200);
    for (content, cause) in [
        (
            gzip(format!("email\n{}", format!("{}\n", " ".repeat(1 << 16)).repeat(400))),
            "more than 250 times its size",
        ),
        (gzip(&whole), "packed twice"),
        (whole[..whole.len() - 20].to_vec(), "cut short"),
        (format!("{{\"a\": {deep}}}").into(), "nested more than 127 levels"),
        (
            format!("[{{\"email\": \"a@example.com\", \"a\": {deep}}}]").into(),
            "nested more than 127 levels",
        ),
        (format!("users:\n  ann:\n    a: {deep}\n").into(), "nested more than 127 levels"),
    ] {
        home.write("users", content);
        home.run("import users --skip-invalid").fails_with(cause);
    }
    assert_eq!(home.sql().count("accounts"), 0);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn psqls_output_is_imported_in_each_of_its_styles() {
    let database = Installation::new(&Engine::postgres());
    let query = format!(
        "SELECT * FROM (VALUES ('a|1', 'ann@example.com', 'Zoë \"Z\" Lee', '{HASH}', false, NULL), \
         ('b|2', 'bob@example.com', NULL, NULL, true, 'x')) AS users (key, email, name, password, banned, note)"
    );
    for style in ["border=1", "border=2", "linestyle=unicode", "format=csv"] {
        let home = Installation::new(&Engine::Sqlite);
        let mut psql = home.command_for("psql");
        psql.env("PGCLIENTENCODING", "UTF8").args([
            "-X",
            "-P",
            style,
            "-c",
            &query,
            &database.database_url(),
        ]);
        home.write("users.txt", psql.output().unwrap().stdout);
        home.run("import users.txt").says("Imported 2 accounts");
        home.run("user list --json").json().has(json!([
            {"first_name": "Zoë \"Z\"", "has_password": true, "is_active": true},
            {"email": "bob@example.com", "is_active": false},
        ]));
    }
}

#[test]
#[ignore = "needs the Python tools"]
fn a_workbook_is_read_from_its_sheet_of_people() {
    let home = Installation::new(&Engine::Sqlite);
    let python = format!("{}/python/bin/python", configured("DOORWARD_TEST_TOOLS"));
    let made = home
        .command_for(python)
        .arg(repository("tests/fixtures/make_workbooks.py"))
        .arg(HASH)
        .output()
        .unwrap();
    assert!(made.status.success(), "{made:?}");
    for name in ["shared.xlsx", "inline.xlsx", "from_1904.xlsx"] {
        let fresh = Installation::new(&Engine::Sqlite);
        fresh
            .run(&format!("import {} --skip-invalid", home.path(name)))
            .says("Source: an .xlsx sheet.")
            .says("sheets were not read: [\"Notes\", \"Old\"]");
        assert!(home.read(&name.replace("xlsx", "rejected.csv")).contains("line 6, column Banned"));
        fresh.run("user list --json").json().has(json!([
            {"id": 7, "first_name": "Zoë", "created_at": "2024-03-01T10:30:00Z", "is_active": true},
            {"id": 8, "has_password": false, "is_active": false},
        ]));
        fresh.start().log_in("zoe@example.com", OLD_PASSWORD).is(200);
    }
    home.run("import bomb.xlsx").fails_with("which is the limit");
}
