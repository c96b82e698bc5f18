//! Only a primary is believed, since a standby may not yet know of a revocation.

use crate::harness::cluster::{Cluster, url_of};
use crate::harness::*;

fn works(client: &Client) {
    eventually("service to resume", || (client.get("/auth/check").status == 200).then_some(()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_first_host_that_returns_as_a_standby_is_passed_over() {
    let first = Cluster::start();
    let second = first.start_standby();
    let world = World::on(Installation::impatient_on(&url_of(&[first.port, second.port])));
    let ann = world.user("ann");
    eventually("the standby to catch up", || {
        let has_ann = || second.sql().count("sessions") == 2;
        (second.sql().count("pg_tables WHERE tablename = 'sessions'") == 1 && has_ann())
            .then_some(())
    });

    first.crash();
    assert_eq!((ann.standing(), world.get("/ready").status), (503, 503));
    second.promote();
    works(&ann);
    eventually("the logout", || {
        (ann.post("/auth/logout", Value::Null).status == 200).then_some(())
    });

    first.resume_as_standby();
    assert_eq!(first.sql().count("sessions"), 2, "the old primary must still have her session");
    second.crash();
    for _ in 0..2 {
        assert_eq!((ann.get("/auth/check").status, world.get("/ready").status), (503, 503));
    }
    world.home.run("user list").fails_with("standby");
    second.resume_after_crash();
    works(&world.admin);
    ann.get("/auth/check").is(401);
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn a_pooler_whose_server_has_become_a_standby_is_not_believed() {
    let cluster = Cluster::start();
    let (_pooler, port) = cluster.start_pooler();
    let world = World::on(Installation::impatient_on(&url_of(&[port])));
    works(&world.admin);

    cluster.crash();
    cluster.resume_as_standby();
    eventually("the pooler to reach the standby", || {
        assert_eq!((world.admin.get("/auth/check").status, world.get("/ready").status), (503, 503));
        world.server.log().contains("standby").then_some(())
    });

    cluster.promote();
    works(&world.admin);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_write_is_not_acknowledged_without_its_synchronous_standby() {
    let primary = Cluster::start();
    let standby = primary.start_standby();
    let world = World::on(Installation::impatient_on(&primary.url()));
    world.home.run("doctor").says("replicates asynchronously");
    primary.sql().run("ALTER SYSTEM SET synchronous_standby_names = '*'");
    primary.sql().run("SELECT pg_reload_conf()");
    let synchronous = "pg_stat_replication WHERE sync_state = 'sync'";
    eventually("synchronous replication", || (primary.sql().count(synchronous) == 1).then_some(()));
    assert!(!world.home.run("doctor").ok().contains("asynchronously"));

    standby.signal("STOP");
    world.log_in("admin1", PASSWORD).is(503);
    world.admin.get("/auth/check").is(200);
    standby.signal("CONT");
    eventually("a login", || (world.log_in("admin1", PASSWORD).status == 200).then_some(()));

    standby.crash();
    eventually("the standby to go", || (primary.sql().count(synchronous) == 0).then_some(()));
    world.home.run("doctor").finds("fault", "DATABASE_URL", "bring a standby back");
}
