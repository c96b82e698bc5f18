use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::harness::cluster::Cluster;
use crate::harness::*;

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_crashes_and_stalls() {
    let cluster = Cluster::start();
    rides_out(
        &cluster,
        Installation::impatient_on(&format!(
            "postgres://postgres@127.0.0.1:{}/postgres?sslmode=disable",
            cluster.port
        )),
    );
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn postgresql_crashes_and_stalls_behind_pgbouncer() {
    let cluster = Cluster::start();
    let (_pooler, port) = cluster.start_pooler();
    rides_out(
        &cluster,
        Installation::impatient_on(&format!("postgres://postgres@127.0.0.1:{port}/postgres")),
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_crashes_and_stalls_over_tls() {
    let cluster = Cluster::start();
    let url = |host| {
        format!(
            "postgres://postgres@{host}:{}/postgres?sslmode=verify-full&sslrootcert={}",
            cluster.port,
            cluster.certificate()
        )
    };
    Installation::impatient_on(&url("127.0.0.1"))
        .run("migrate")
        .fails_with("does not match host name");
    rides_out(&cluster, Installation::impatient_on(&url("localhost")));
}

fn rides_out(cluster: &Cluster, home: Installation) {
    let world = World::on(home);
    let ann = world.user("ann");
    let banned = world.user("banned");
    world.admin.put(&banned.path(), json!({"is_active": false})).is(200);
    let work = |kind: usize| match kind {
        0 => ann.get("/auth/check"),
        1 => world.log_in("ann1", PASSWORD),
        2 => ann.put("/profile/me", json!({"first_name": uuid::Uuid::new_v4()})),
        _ => world.get("/ready"),
    };
    let recovers = || {
        eventually("service to resume", || {
            (0..12).all(|kind| work(kind % 4).status == 200).then_some(())
        })
    };
    let is_down = || {
        for response in in_parallel(4, work) {
            response.has_code(503, "service_unavailable");
            assert_eq!(response.header("retry-after"), "5");
        }
        world.get("/heartbeat").is(200);
    };
    let stop = AtomicBool::new(false);
    in_parallel(5, |thread| {
        if thread == 4 {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                recovers();
                cluster.crash();
                is_down();
                cluster.resume_after_crash();
                recovers();
                cluster.signal("STOP");
                is_down();
                cluster.signal("CONT");
                recovers();
            }));
            stop.store(true, Ordering::SeqCst);
            return outcome.unwrap();
        }
        for _ in (0..100_000).take_while(|_| !stop.load(Ordering::SeqCst)) {
            let (status, allowed) = if thread == 3 {
                (banned.get("/auth/check").status, 401)
            } else {
                (work(thread).status, 200)
            };
            assert!(status == allowed || status == 503, "thread {thread}: {status}");
        }
    });
    world.home.run("audit verify").ok();
}

#[test]
#[ignore = "needs a mount namespace"]
fn a_full_disk_is_503_and_corrupts_nothing() {
    let unshare = ["--mount", "--map-root-user", "sh", "-c"];
    let can_mount = Command::new("unshare").args(unshare).arg("mount -t tmpfs tmpfs /tmp").output();
    assert!(
        can_mount.is_ok_and(|output| output.status.success()),
        "this user cannot mount a small file system in a namespace of its own"
    );
    let home = Installation::new(&Engine::Sqlite).with("REQUIRE_VERIFIED_EMAIL", "false");
    let mut command = home.command_for("unshare");
    let script = "mkdir data && mount -t tmpfs -o size=12m tmpfs data && exec \"$0\"";
    command.args(unshare).args([script, env!("CARGO_BIN_EXE_doorward-under-test")]);
    let server = home.start_with(command);
    let disk = format!("/proc/{}/root{}", server.process.0.id(), home.path("data"));
    let ann = server.bearer(&server.register("ann@example.com").is(201).text("token"));

    assert!(std::fs::write(format!("{disk}/ballast"), vec![1; 12 << 20]).is_err());
    let statuses = Vec::from_iter(
        (0..20).map(|number| server.register(&format!("user{number}@example.com")).status),
    );
    assert!(
        statuses.iter().all(|status| [201, 503].contains(status)) && statuses[19] == 503,
        "{statuses:?}"
    );
    assert_eq!((ann.standing(), server.get("/ready").status), (200, 503));

    std::fs::remove_file(format!("{disk}/ballast")).unwrap();
    server.register("after@example.com").is(201);
    server.get("/ready").is(200);
    server.process.signal("STOP");
    for name in ["doorward.db", "doorward.db-wal"] {
        std::fs::copy(format!("{disk}/{name}"), home.path(&format!("data/{name}"))).unwrap();
    }
    assert_eq!(home.sql().column("integrity_check", "pragma_integrity_check"), ["ok"]);
    assert_eq!(home.sql().count("accounts"), count(&statuses, 201) + 2);
    home.run("audit verify").ok();
}
