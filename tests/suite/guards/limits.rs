//! Whose allowance a call draws on, and which calls no limit refuses.

use super::*;

/// Every limit that a logout or a ban falls under is used up, by this client and by these accounts.
fn exhausted() -> (World, Vec<Person>) {
    let mut world = world_with(&[]);
    let members = ["ann", "bob", "cat", "dan", "eve"].map(|name| world.user(name));
    world.home.set("RATE_LIMIT_ENABLED", "true");
    for limit in ["API", "ACCOUNT", "ACCESSVAULT_LOGOUT", "ACCESSVAULT_ADMIN_UPDATE"] {
        world.home.set(&format!("RATE_LIMIT_{limit}"), "1/hour");
    }
    world.restart();
    for (method, path) in [
        ("GET", "/profile/me"),
        ("POST", "/api/auth/logout"),
        ("PATCH", "/api/admin/users/2/deactivate"),
    ] {
        assert_eq!([(); 2].map(|()| world.send(method, path, Value::Null).status), [401, 429]);
    }
    for person in members.iter().chain([&world.admin]) {
        assert_eq!([(); 2].map(|()| person.at(&world).standing()), [200, 429]);
    }
    (world, members.into())
}

/// The proxy check has no limit.
fn passes(world: &World, person: &Person) -> bool {
    person.at(world).get("/auth/check").status == 200
}

fn limit_of(response: &Response) -> u32 {
    response.header("x-ratelimit-limit").parse().unwrap()
}

#[test]
fn signed_in_calls_to_the_main_api_get_6000_a_minute() {
    let world = world_with(&[("RATE_LIMIT_ENABLED", "true")]);
    for client in [&*world.admin, &world.admin.new_key(Value::Null)] {
        for path in ["/profile/me", "/api/v1/admin/users", "/api/v1/audit/logs"] {
            let answer = client.get(path);
            assert!(limit_of(&answer) >= 6000, "{path}");
            assert_eq!(answer.header("x-ratelimit-reset"), (world.home.now() + 60).to_string());
        }
    }
}

#[test]
fn anonymous_and_rbac_calls_keep_1000_an_hour() {
    let world = world_with(&[("RATE_LIMIT_ENABLED", "true")]);
    let answers = [
        world.get("/profile/me"),
        world.bearer("a.b.c").get("/profile/me"),
        world.admin.get("/api/v1/users/me"),
        world.admin.log_in("admin1", PASSWORD),
    ];
    for answer in answers {
        assert_eq!(limit_of(&answer), 1000);
        assert_eq!(answer.header("x-ratelimit-reset"), (world.home.now() + 3600).to_string());
    }
}

#[test]
fn signed_in_calls_and_their_clients_allowance_leave_each_other_alone() {
    let world = world_with(&[
        ("RATE_LIMIT_ENABLED", "true"),
        ("RATE_LIMIT_API", "2/hour"),
        ("RATE_LIMIT_ACCOUNT", "100/minute"),
    ]);
    assert_eq!([(); 5].map(|()| world.admin.standing()), [200; 5]);
    world.log_in("admin1", PASSWORD).is(200);
    assert_eq!([world.standing(), world.admin.standing()], [429, 200]);
}

#[test]
fn an_accounts_sessions_keys_and_clients_draw_on_one_allowance_of_its_own() {
    let world = world_with(&[
        ("RATE_LIMIT_ENABLED", "true"),
        ("RATE_LIMIT_ACCOUNT", "3/minute"),
        ("TRUSTED_PROXIES", "127.0.0.1"),
    ]);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    let elsewhere = Person::log_in(&world, &ann.email).with("x-forwarded-for", "192.0.2.1");
    let callers = [&key, &elsewhere, &*ann, &key, &*world.admin];
    assert_eq!(callers.map(Client::standing), [200, 200, 429, 429, 200]);
}

#[test]
fn no_limit_blocks_a_logout() {
    let (world, members) = exhausted();
    let session = format!("/profile/sessions/{}", claims(&members[4].token).text("sid"));
    let ways = [
        ("POST", "/auth/logout"),
        ("POST", "/api/v1/auth/logout"),
        ("POST", "/api/auth/logout"),
        ("DELETE", "/profile/sessions"),
        ("DELETE", &session),
    ];
    for (member, (method, path)) in members.iter().zip(ways) {
        member.at(&world).send(method, path, Value::Null).is(200);
        assert!(!passes(&world, member), "{path}");
    }
    let mut browser = Visitor::signed_in(&world, "ann1");
    let signed_in = browser.client();
    press(&mut browser, "/account/sign-out").is(303);
    signed_in.get("/account").is(303);
}

#[test]
fn no_limit_blocks_a_ban() {
    let (world, members) = exhausted();
    let off = json!({"is_active": false});
    world.admin.put("/api/v1/admin/users/2", off.clone()).is(200);
    world.admin.put("/api/v1/users/3", off).is(200);
    world.admin.post("/users/4/ban", Value::Null).is(204);
    world.admin.patch("/api/admin/users/5/deactivate", Value::Null).is(200);
    press(&mut Visitor::signed_in(&world, "admin1"), "/console/accounts/6/ban").is(303);
    assert!(members.iter().all(|member| !passes(&world, member)));
}

#[test]
fn no_limit_keeps_an_admin_from_ending_sessions_and_keys() {
    let (world, members) = exhausted();
    world.admin.delete("/admin/users/2/keys").is(200);
    world.admin.delete("/admin/users/2/sessions").is(200);
    assert!(!passes(&world, &members[0]));
}

#[test]
fn only_a_ban_by_someone_who_may_ban_is_spared_the_limit() {
    let (world, members) = exhausted();
    let member = members[0].at(&world);
    for path in ["/api/v1/admin/users/3", "/api/v1/users/3"] {
        world.admin.put(path, json!({"first_name": "Rob", "is_active": true})).is(429);
        world.admin.put(path, json!({"password": OTHER_PASSWORD, "is_active": false})).is(429);
        member.put(path, json!({"is_active": false})).is(429);
    }
    member.patch("/api/admin/users/3/deactivate", Value::Null).is(429);
    member.delete("/admin/users/3/sessions").is(429);
}

#[test]
fn a_key_is_not_spared_the_limit_for_what_it_may_not_do() {
    let world = world_with(&[("RATE_LIMIT_ENABLED", "true"), ("RATE_LIMIT_ACCOUNT", "1/hour")]);
    let key = world.admin.new_key(json!(["read"]));
    key.post("/auth/logout", Value::Null).is(429);
    key.delete("/profile/sessions").is(429);
    key.delete("/profile/keys").is(429);
}

#[test]
fn no_limit_blocks_the_logout_of_someone_who_must_enrol() {
    let mut world = world_with(&[]);
    world.home.set("RATE_LIMIT_ENABLED", "true");
    world.home.set("RATE_LIMIT_API", "1/hour");
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let token = world.log_in("admin1", PASSWORD).is(403).text("enrolment_token");
    assert_eq!(
        [(); 2].map(|()| world.bearer(&token).post("/auth/logout", Value::Null).status),
        [200, 429]
    );
}
