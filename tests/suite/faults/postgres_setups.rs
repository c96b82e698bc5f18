//! PostgreSQL as other people set it up.

use std::os::unix::fs::symlink;

use crate::harness::cluster::{Cluster, url_of};
use crate::harness::*;

fn on_scratch_database() -> Installation {
    Installation::new(&Engine::postgres())
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_role_with_only_row_rights_serves_a_migrated_database() {
    let cluster = Cluster::start();
    cluster
        .sql()
        .run("CREATE ROLE app LOGIN PASSWORD 'wh?t#'; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    let home = Installation::impatient_on(&cluster.url().replace("postgres@", "app:wh?t#@"));
    home.run("migrate").fails_with("whose role owns");
    home.run("doctor").finds("fault", "DATABASE_URL", "this role may not run");

    Installation::impatient_on(&cluster.url()).run("migrate").ok();
    cluster.sql().run("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app");
    let world = World::on(home);
    let ann = world.user("ann");
    world.admin.delete(&ann.path()).is(200);
    world.home.run("doctor").finds("warning", "DATABASE_URL", "GRANT UPDATE ON ALL SEQUENCES");

    cluster.sql().run("GRANT UPDATE ON ALL SEQUENCES IN SCHEMA public TO app");
    assert!(!world.home.run("doctor").ok().contains("sequences"));
    world.home.write("people.csv", "email\nbob@example.com\n");
    world.home.run("import people.csv").says("Imported 1 account");

    // Doctor must know of each table that a migration makes.
    cluster.sql().run("REVOKE DELETE ON ALL TABLES IN SCHEMA public FROM app");
    let own = "pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE '\\_\\_%' ORDER BY 1";
    let tables = cluster.sql().column("tablename", own).join(", ");
    world.home.run("doctor").finds("fault", "DATABASE_URL", &format!("ON {tables} TO app"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_password_is_taken_as_libpq_takes_it_and_never_shown() {
    let cluster = Cluster::start();
    cluster.sql().run("CREATE ROLE app SUPERUSER LOGIN PASSWORD 'a ''@/?&'");
    let port = cluster.port;
    for url in [
        format!("postgres://app:a%20'%40%2F?&@127.0.0.1:{port}/postgres"),
        format!(r"host=127.0.0.1 port={port} dbname=postgres user=app password='a \'@/?&'"),
    ] {
        Installation::impatient_on(&url).run("migrate").says("up to date");
    }
    let wrong = Installation::impatient_on(&format!("postgres://app:p@127.0.0.1:{port}/postgres"));
    wrong.run("migrate").fails_with(&format!("port {port} failed: FATAL: password authentication"));
    wrong.run("doctor").finds("fault", "DATABASE_URL", "correct the role and the password");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn first_starts_agree_whatever_the_default_isolation_level() {
    for level in ["repeatable read", "serializable"] {
        let home = on_scratch_database();
        let name = &home.sql().column("current_database()", "pg_class LIMIT 1")[0];
        home.sql()
            .run(&format!("ALTER DATABASE {name} SET default_transaction_isolation = '{level}'"));
        for server in in_parallel(4, |_| home.start()) {
            server.get("/ready").is(200);
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn another_programs_tables_are_named_and_the_cure_works() {
    let home = on_scratch_database();
    home.sql().run("CREATE TABLE sessions (id int); CREATE TABLE orders (id int)");
    home.run("migrate").fails_with("another program has tables there (sessions)");
    home.run("doctor").finds("fault", "DATABASE_URL", "CREATE SCHEMA doorward");

    home.sql().run("CREATE SCHEMA doorward");
    let url = format!("{}?options=-csearch_path%3Ddoorward", home.database_url());
    World::on(home.with("DATABASE_URL", &url)).home.run("doctor").ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_installation_further_along_the_search_path_is_left_alone() {
    let home = on_scratch_database();
    home.run("seed-admin --email root@example.com").ok();
    home.sql().run("CREATE SCHEMA staging");
    let url = format!("{}?options=-csearch_path%3Dstaging,public", home.database_url());
    let staging = home.with("DATABASE_URL", &url);
    staging.run("doctor").finds("ok", "DATABASE_URL", "is new");
    staging.run("migrate").ok();
    assert_eq!(["staging.accounts", "public.accounts"].map(|it| staging.sql().count(it)), [0, 1]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn pg_trgm_is_found_in_another_schema_and_missed_aloud() {
    let home = on_scratch_database();
    home.sql().run("CREATE SCHEMA extensions; CREATE EXTENSION pg_trgm SCHEMA extensions");
    assert!(!home.run("migrate").stderr.contains("pg_trgm"));

    home.sql().run("DROP INDEX accounts_search");
    let warning = home.run("migrate").stderr;
    home.start().wait_for_log("no pg_trgm index");
    home.sql().run(warning.split('`').find(|cure| cure.starts_with("CREATE INDEX")).unwrap());
    assert!(!home.run("doctor").ok().contains("pg_trgm"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_latin1_database_still_starts_and_says_what_it_cannot_store() {
    let cluster = Cluster::start();
    cluster.sql().run("CREATE DATABASE old ENCODING 'LATIN1' TEMPLATE template0");
    let home = Installation::impatient_on(&format!("{}?dbname=old", cluster.url()));
    assert!(home.start().log().contains("encoding is LATIN1"));
    home.run("doctor").finds("fault", "DATABASE_URL", "ENCODING 'UTF8'");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tls_works_without_a_home_folder_that_can_be_read() {
    let cluster = Cluster::start();
    let verifying =
        format!("?host=localhost&sslmode=verify-full&sslrootcert={}", cluster.certificate());
    for query in ["", &verifying] {
        let home = Installation::impatient_on(&format!("{}{query}", cluster.url()));
        // Not even root can look into this.
        let folder = home.path("loop");
        symlink(&folder, &folder).unwrap();
        let home = home.with("HOME", &folder);
        let _server = home.start();
        let own =
            "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'doorward'";
        assert_eq!(cluster.sql().column("bool_and(ssl)", own), ["true"], "{query}");
    }
}

#[test]
#[ignore = "needs PostgreSQL and a mount namespace"]
fn the_systems_roots_are_those_in_the_systems_own_place() {
    let cluster = Cluster::start();
    let url = format!("{}?host=localhost&sslrootcert=system", cluster.url());
    let home = Installation::impatient_on(&url);
    home.run("migrate").fails_with("certificate verify failed");

    let roots = home.write("roots.pem", std::fs::read(cluster.certificate()).unwrap());
    let script =
        format!("mount --bind {roots} /etc/ssl/certs/ca-certificates.crt && exec \"$0\" migrate");
    let mut command = home.command_for("unshare");
    let output = command
        .args(["--mount", "--map-root-user", "sh", "-c", &script])
        .arg(&home.program)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn behind_a_pooler_the_schema_is_chosen_on_the_role() {
    let cluster = Cluster::start();
    cluster.sql().run("CREATE SCHEMA doorward; ALTER ROLE postgres SET search_path = doorward");
    let (_pooler, port) = cluster.start_pooler();
    let url = url_of(&[port]);
    Installation::impatient_on(&url).run("migrate").ok();
    assert_eq!(cluster.sql().count("doorward.accounts"), 0);

    let with_options =
        Installation::impatient_on(&format!("{url}?options=-csearch_path%3Ddoorward"));
    with_options.run("doctor").finds("fault", "DATABASE_URL", "ALTER ROLE");
}
