use crate::harness::*;

on_both_engines!(
    an_owner_sees_their_sessions_newest_first,
    an_owner_ends_one_session_and_it_is_no_longer_counted,
    an_admin_ends_all_of_an_accounts_sessions,
    a_refresh_token_rotates_and_a_late_repeat_ends_the_session,
    two_tabs_that_refresh_together_get_the_same_successor,
    sessions_that_rotate_together_get_their_own_tokens_and_outlive_a_crash,
    what_has_expired_is_purged,
);

fn refresh(world: &World, token: &str) -> Response {
    world.post("/auth/refresh", json!({"refresh_token": token}))
}

/// Oldest first.
fn three_sessions(world: &World) -> [Person; 3] {
    let first = world.user("ann");
    let [second, third] = ["Phone/1.0", "Laptop/2.0"]
        .map(|agent| Person::log_in(&world.with("user-agent", agent), &first.email));
    [first, second, third]
}

fn an_owner_sees_their_sessions_newest_first(engine: Engine) {
    let world = World::new(engine);
    let [_, second, _] = three_sessions(&world);
    let sessions = second.get("/profile/sessions").is(200);
    assert_eq!(sessions.each("current"), json!([false, true, false]));
    sessions[0]
        .has(json!({"user_agent": "Laptop/2.0", "ip_address": "127.0.0.1"}))
        .text("last_seen_at");
}

fn an_owner_ends_one_session_and_it_is_no_longer_counted(engine: Engine) {
    let world = World::new(engine);
    let [first, second, third] = three_sessions(&world);
    let sessions = second.get("/profile/sessions").is(200);
    let newest = format!("/profile/sessions/{}", sessions[0].text("id"));
    world.admin.delete(&newest).is(404);
    second.delete(&newest).is(200);
    assert_eq!([&first, &second, &third].map(|person| person.standing()), [200, 200, 401]);
    assert_eq!(
        world.admin.get(&format!("{}/sessions?limit=1", first.path())).header("x-total-count"),
        "2"
    );
}

fn an_admin_ends_all_of_an_accounts_sessions(engine: Engine) {
    let world = World::new(engine);
    let [first, second, _] = three_sessions(&world);
    world.admin.delete(&format!("{}/sessions", first.path())).is(200);
    assert_eq!((first.standing(), refresh(&world, &second.refresh).status), (401, 401));
}

fn a_refresh_token_rotates_and_a_late_repeat_ends_the_session(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let ann = world.user("ann");
    let second = refresh(&world, &ann.refresh).is(200).text("refresh_token");
    assert_ne!(second, ann.refresh);
    world.home.advance(10);
    assert_eq!(refresh(&world, &ann.refresh).is(200).text("refresh_token"), second);
    world.home.advance(1);
    refresh(&world, &ann.refresh).is(401);
    assert_eq!((ann.standing(), refresh(&world, &second).status), (401, 401));
    world
        .admin
        .get("/audit/logs?action=refresh_token_reused")
        .is(200)
        .has(json!([{"user_id": ann.uuid}]));
}

fn two_tabs_that_refresh_together_get_the_same_successor(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock().with("JWT_ALGORITHM", "ES256"));
    let successors =
        in_parallel(8, |_| refresh(&world, &world.admin.refresh).is(200).text("refresh_token"));
    assert_eq!(count(&successors, successors[0].clone()), 8);
    // A slow tab is still served after a quick one has rotated twice.
    let third = refresh(&world, &successors[0]).is(200).text("refresh_token");
    assert_eq!(refresh(&world, &world.admin.refresh).is(200).text("refresh_token"), third);
}

fn sessions_that_rotate_together_get_their_own_tokens_and_outlive_a_crash(engine: Engine) {
    let mut world = World::on(Installation::new(&engine).with_clock());
    let people: Vec<_> = (0..8).map(|number| world.user(&format!("user{number}"))).collect();
    let latest = in_parallel(people.len(), |index| {
        let first = &people[index].refresh;
        (1..=20).fold(first.clone(), |token, generation| {
            let next = refresh(&world, &token).is(200).text("refresh_token");
            claims(&next).has(json!({"sid": claims(first)["sid"], "gen": generation}));
            next
        })
    });
    world.server.process.signal("KILL");
    world.home.advance(60);
    world.restart();
    for token in latest {
        claims(&refresh(&world, &token).is(200).text("refresh_token")).has(json!({"gen": 21}));
    }
}

fn what_has_expired_is_purged(engine: Engine) {
    let mut world = World::on(Installation::new(&engine).with_clock());
    world.register("new@example.com").is(201);
    world.log_in("new@example.com", "wrong").is(401);
    world.home.all_mail();
    let rows = |world: &World| {
        ["sessions", "links", "mail", "throttles", "known_addresses"]
            .map(|table| world.home.sql().count(table))
    };
    assert_eq!(rows(&world), [2, 1, 1, 3, 1]);
    world.home.advance(91 * 86_400);
    Person::log_in(&world, "admin@example.com");
    world.restart();
    eventually("the purge", || (rows(&world) == [1, 0, 0, 0, 1]).then_some(()));
}

#[test]
fn a_lifted_ban_can_be_made_to_leave_the_sessions_ended() {
    let world =
        World::on(Installation::new(&Engine::Sqlite).with("END_SESSIONS_AFTER_BAN", "true"));
    let ann = world.user("ann");
    for is_active in [false, true] {
        world.admin.put(&ann.path(), json!({"is_active": is_active})).is(200);
        assert_eq!(ann.standing(), 401);
    }
    world.log_in(&ann.email, PASSWORD).is(200);
}
