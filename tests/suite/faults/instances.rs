//! Two instances on one database.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

on_both_engines!(
    a_revocation_elsewhere_fails_the_very_next_request_under_load,
    a_request_under_way_loses_what_its_caller_has_lost,
    races_across_instances_have_one_winner,
    two_admins_cannot_remove_each_other,
    no_mail_is_sent_by_both,
);

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

fn a_revocation_elsewhere_fails_the_very_next_request_under_load(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("LOG_LEVEL", "warn"));
    let ann = world.user("ann");
    let other = world.home.start();
    let clients = [ann.at(&other), ann.new_key(Value::Null).at(&other)];
    let stop = AtomicBool::new(false);
    in_parallel(4, |thread| {
        if thread > 0 {
            // These keep whatever the instance caches or batches as warm as can be.
            return (0..1_000_000)
                .take_while(|_| !stop.load(Ordering::SeqCst))
                .for_each(|_| drop(clients[thread % 2].get("/auth/check")));
        }
        let _stop = StopOnDrop(&stop);
        let statuses = |path| clients.each_ref().map(|client| client.get(path).status);
        for round in 0..40 {
            let enabled = round % 2 == 1;
            match round % 8 {
                0 | 1 => drop(
                    world
                        .home
                        .run(&format!("user {} ann1", if enabled { "enable" } else { "disable" }))
                        .ok(),
                ),
                _ => drop(world.admin.put(&ann.path(), json!({"is_active": enabled})).is(200)),
            }
            assert_eq!(
                statuses("/auth/check"),
                [if enabled { 200 } else { 401 }; 2],
                "round {round}"
            );
        }
        for (role, status) in [("auditor", 200), ("user", 403)] {
            world.admin.put(&ann.path(), json!({"role": role})).is(200);
            assert_eq!(statuses("/auth/check?permission=audit:read"), [status; 2]);
        }
        ann.delete(&format!("/profile/keys/{}", ann.get("/profile/keys").is(200)[0].text("id")))
            .is(200);
        assert_eq!(statuses("/auth/check"), [200, 401]);
        ann.post("/auth/logout", Value::Null).is(200);
        assert_eq!(statuses("/auth/check"), [401, 401]);
    });
}

fn a_request_under_way_loses_what_its_caller_has_lost(engine: Engine) {
    let world = World::new(engine);

    let revocations = [
        ("PUT", "", json!({"is_active": false}), 401),
        ("PUT", "", json!({"role": "user"}), 403),
        ("DELETE", "/sessions", Value::Null, 401),
    ];
    for (round, (method, suffix, change, status)) in revocations.into_iter().enumerate() {
        let rogue = world.user_with_roles(&format!("rogue{round}x"), &["admin"]);
        let held = [
            (format!("PUT {}", rogue.path()), json!({"is_active": true, "role": "admin"})),
            (
                "POST /admin/users".into(),
                json!({"email": "kept@example.com", "password": PASSWORD}),
            ),
            ("POST /admin/roles".into(), json!({"name": "kept"})),
            ("POST /profile/keys".into(), json!({"name": "kept"})),
        ]
        .map(|(line, body)| {
            let body = body.to_string();
            let mut stream = TcpStream::connect(world.base.trim_start_matches("http://")).unwrap();
            let head = format!(
                "Host: x\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: {}",
                body.len()
            );
            write!(
                stream,
                "{line} HTTP/1.1\r\n{head}\r\nAuthorization: Bearer {}\r\n\r\n",
                rogue.token
            )
            .unwrap();
            stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
            (stream, body)
        });
        assert_eq!(rogue.standing(), 200);
        world.admin.send(method, &format!("{}{suffix}", rogue.path()), change).is(200);
        for (mut stream, body) in held {
            stream.write_all(body.as_bytes()).unwrap();
            let answer = std::io::read_to_string(stream).unwrap();
            assert!(answer.starts_with(&format!("HTTP/1.1 {status}")), "{answer}");
        }
    }
}

fn races_across_instances_have_one_winner(engine: Engine) {
    let world = World::new(engine);
    let other = world.home.start();
    let winners = |attempt: &(dyn Fn(&Client) -> Response + Sync)| {
        let statuses =
            in_parallel(6, |thread| attempt(if thread % 2 == 0 { &world } else { &other }).status);
        assert!(statuses.iter().all(|status| *status < 500), "{statuses:?}");
        statuses.iter().filter(|status| **status < 300).count()
    };
    for round in 0..5 {
        let email = format!("user{round}@example.com");
        assert_eq!(winners(&|server| server.register(&email)), 1);
        let code = world.home.mail(&email, "Verify").code();
        assert_eq!(winners(&|server| server.post("/auth/verify-email", json!({"token": code}))), 1);
        let code = world.reset_code(&email);
        assert_eq!(
            winners(&|server| server
                .post("/auth/reset-password", json!({"token": code, "new_password": PASSWORD}))),
            1
        );
    }
    world.home.wait_until_sealed();
    world.home.run("audit verify").ok();
}

fn two_admins_cannot_remove_each_other(engine: Engine) {
    let mut world = World::new(engine);
    let other = world.home.start();
    for round in 0..15 {
        let admins =
            [world.admin.clone(), world.user_with_roles(&format!("admin{round}x"), &["admin"])];
        let statuses = in_parallel(2, |thread| {
            let client = admins[thread].at(if thread == 0 { &world } else { &other });
            let victim = admins[1 - thread].path();
            match (round + thread * (round / 3)) % 3 {
                0 => client.delete(&victim).status,
                1 => client.put(&victim, json!({"role": "user"})).status,
                _ => client.put(&victim, json!({"is_active": false})).status,
            }
        });
        assert!(
            count(&statuses, 200) == 1 && statuses.iter().all(|status| *status < 500),
            "{statuses:?}"
        );
        world.admin = admins[usize::from(statuses[1] == 200)].clone();
        world
            .admin
            .get("/admin/users?role=admin&is_active=true")
            .is(200)
            .has(json!([{"uid": world.admin.id}]));
    }
}

fn no_mail_is_sent_by_both(engine: Engine) {
    let smtp = SmtpServer::start(Security::None);
    let home = smtp.configure(Installation::new(&engine));
    let servers = [home.start(), home.start()];
    in_parallel(40, |number| {
        servers[number % 2].register(&format!("user{number}@example.com")).is(201)
    });
    eventually("all mail", || (home.sql().count("mail WHERE status = 'sent'") == 40).then_some(()));
    assert_eq!(smtp.received().len(), 40);
}
