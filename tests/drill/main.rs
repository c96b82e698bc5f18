//! Two instances on a Patroni cluster, under load, while one part after another fails.
//! `cargo xtask drill` runs it.

#![cfg(unix)]
#![allow(clippy::disallowed_methods, reason = "tests stand outside the Clock port")]

// Public, since the drill uses only a part of it.
#[allow(unused_macros, reason = "the drill has one engine")]
#[path = "../suite/harness/mod.rs"]
pub mod harness;

mod load;
mod patroni;

use std::thread;
use std::time::{Duration, Instant};

use crate::harness::redis::Redis;
use crate::harness::*;
use crate::load::Load;
use crate::patroni::Patroni;

/// Longer than an instance's transaction may stay idle, and than a request may take.
const FREEZE: Duration = Duration::from_secs(10);

#[test]
fn drill() {
    let mut cluster = Patroni::start();
    let redis = Redis::start(free_port(), &[]);
    let home = Installation::new(&Engine::Sqlite)
        .with("DATABASE_URL", &cluster.url())
        .with("DATABASE_TIMEOUT_SECONDS", "")
        .with("REDIS_URL", &redis.url())
        .with("RATE_LIMIT_ENABLED", "true")
        .with("RATE_LIMIT_API", "1000000/minute")
        .with("METRICS_ENABLED", "true")
        .with("LOG_LEVEL", "warn");
    let World { server, admin, home } = World::on(home);
    let mut instances = [server, home.start()];
    let load = Load::new(&instances, &admin);

    let _redis = load.during(|| {
        kill_the_primary(&mut cluster, &load);
        freeze_an_instance(&instances[0], &load);
        restart_redis(redis, &instances, &load)
    });

    let verified = load.verify();
    for instance in &mut instances {
        assert!(instance.process.0.try_wait().unwrap().is_none(), "an instance has exited");
    }
    home.run("audit verify").ok();
    println!("{verified}");
    println!(
        "No acknowledged write was lost, no revoked credential passed, and no instance was restarted."
    );
}

fn kill_the_primary(cluster: &mut Patroni, load: &Load) {
    let began = load.settle(&[0, 1]);
    let killed = cluster.kill_primary();
    let ready = cluster.wait_for_primary();
    let back = [0, 1].map(|instance| load.first_write_after(instance, ready));
    let lag = back.iter().max().unwrap().duration_since(ready);
    report("The primary was killed", load.longest_gap(&[0, 1], began));
    println!("  Patroni had a new primary ready after {:.1?}.", ready - began);
    println!("  Both instances had written to it {lag:.2?} later; the aim is under 2s.");

    let began = Instant::now();
    cluster.bring_back(killed);
    report("It came back as a standby", load.longest_gap(&[0, 1], began));
}

fn freeze_an_instance(instance: &Server, load: &Load) {
    let began = load.settle(&[0, 1]);
    instance.process.signal("STOP");
    thread::sleep(FREEZE);
    // This waits for the other instance to go on writing, while the first is still frozen.
    let gap = load.longest_gap(&[1], began);
    instance.process.signal("CONT");
    report("One instance was frozen; on the other", gap);
}

fn restart_redis(redis: Redis, instances: &[Server], load: &Load) -> Redis {
    let began = load.settle(&[0, 1]);
    let wait_until_up_is = |value| {
        let is_so =
            |instance: &Server| instance.metric("doorward_rate_limit_redis_up") == Some(value);
        eventually("both instances to notice Redis", || instances.iter().all(is_so).then_some(()));
    };
    let port = redis.port;
    drop(redis);
    wait_until_up_is(0.0);
    let redis = Redis::start(port, &[]);
    wait_until_up_is(1.0);
    report("Redis was restarted", load.longest_gap(&[0, 1], began));
    redis
}

fn report(event: &str, gap: Duration) {
    println!("{event}: service was away for at most {gap:.2?}.");
}
