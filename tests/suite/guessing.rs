use crate::harness::*;

on_both_engines!(
    ten_failures_make_one_address_wait_ever_longer,
    guesses_at_the_current_password_count_too_and_a_reset_lifts_the_wait,
    guesses_in_parallel_learn_no_more_than_guesses_in_turn,
    a_spread_attack_meets_a_ceiling_that_spares_the_owner,
    mail_to_one_address_is_capped_without_a_sign,
);

fn world(engine: Engine) -> World {
    World::on(Installation::new(&engine).with_clock().with("TRUSTED_PROXIES", "127.0.0.1"))
}

fn from(world: &World, address: &str) -> Client {
    world.with("x-forwarded-for", address)
}

#[track_caller]
fn wait(response: Response) -> u32 {
    response.is(429);
    response.header("retry-after").parse().unwrap()
}

fn ten_failures_make_one_address_wait_ever_longer(engine: Engine) {
    let world = world(engine);
    let ann = world.user("ann");
    let second_instance = world.home.start();
    for name in ["ann@example.com", "unknown@example.com"] {
        let guesser = from(&world, "2001:db8::1");
        let guess = json!({"email": name, "username": name, "password": "wrong"});
        for attempt in 0..10 {
            let client =
                if attempt % 2 == 0 { guesser.clone() } else { guesser.at(&second_instance) };
            let (path, status) =
                [("/auth/login", 401), ("/login/", 400), ("/api/auth/login", 400)][attempt % 3];
            client.post(path, guess.clone()).is(status);
        }
        // The same /64 is the same client.
        assert_eq!(wait(from(&world, "2001:db8::2").log_in(name, PASSWORD)), 30);
        world.home.advance(30);
        guesser.log_in(name, "wrong").is(401);
        assert_eq!(wait(guesser.log_in(name, PASSWORD)), 60);
    }
    from(&world, "2001:db8:0:1::1").log_in(&ann.email, PASSWORD).is(200);
}

fn guesses_at_the_current_password_count_too_and_a_reset_lifts_the_wait(engine: Engine) {
    let world = world(engine);
    let ann = world.user("ann");
    let thief = ann.with("x-forwarded-for", "192.0.2.9");
    let change = || {
        thief.post(
            "/profile/password",
            json!({"current_password": "wrong", "new_password": "Another-one-1"}),
        )
    };
    assert_eq!([(); 11].map(|()| change().status)[9..], [400, 429]);
    wait(from(&world, "192.0.2.9").log_in("ann1", PASSWORD));
    world
        .post(
            "/auth/reset-password",
            json!({"token": world.reset_code(&ann.email), "new_password": PASSWORD}),
        )
        .is(200);
    from(&world, "192.0.2.9").log_in("ann1", PASSWORD).is(200);
}

fn guesses_in_parallel_learn_no_more_than_guesses_in_turn(engine: Engine) {
    let world = world(engine);
    assert_eq!(in_parallel(30, |_| world.log_in("admin1", PASSWORD).status), [200; 30]);
    for name in ["admin1", "unknown"] {
        let statuses = in_parallel(30, |_| world.log_in(name, "wrong").status);
        assert_eq!((count(&statuses, 401), count(&statuses, 429)), (10, 20));
    }
}

fn a_spread_attack_meets_a_ceiling_that_spares_the_owner(engine: Engine) {
    let world = world(engine);
    let home = from(&world, "198.51.100.1");
    home.log_in("admin1", PASSWORD).is(200);
    for name in ["admin1", "unknown"] {
        for attempt in 0..50 {
            from(&world, &format!("192.0.2.{attempt}")).log_in(name, "wrong").is(401);
        }
        assert_eq!(wait(from(&world, "203.0.113.1").log_in(name, PASSWORD)), 30);
    }
    home.log_in("admin1", PASSWORD).is(200);
    wait(from(&world, "203.0.113.2").log_in("admin1", PASSWORD));
}

fn mail_to_one_address_is_capped_without_a_sign(engine: Engine) {
    let world = world(engine);
    world.register("new@example.com").is(201);
    let flood = || {
        for path in ["/forgot-password/", "/auth/resend-verification"] {
            let answers =
                in_parallel(8, |_| world.post(path, json!({"email": "new@example.com"})).is(200));
            assert_eq!(
                count(&answers, world.post(path, json!({"email": "unknown@example.com"})).is(200)),
                8
            );
        }
        let mail = world.home.all_mail();
        ["Reset", "Verify"]
            .map(|subject| mail.iter().filter(|mail| mail.subject.contains(subject)).count())
    };
    assert_eq!(flood(), [5, 5]);
    world.home.advance(3600);
    assert_eq!(flood(), [10, 10]);
}
