//! Nobody causes mail, guesses or log lines without bound.

use super::*;

on_both_engines!(wrong_passwords_for_many_names_count_together_across_all_logins);

/// Asserts that `change` is refused after at most 50 calls, and that nothing more was mailed.
#[track_caller]
fn assert_capped(world: &World, mut change: impl FnMut(&str) -> Response) {
    let allowed = (0..=50).position(|n| {
        let answer = change(&format!("stranger{n}@example.com"));
        assert!([200, 303, 429].contains(&answer.status), "{answer:?}");
        answer.status == 429
    });
    let allowed = allowed.expect("51 changes were allowed");
    assert!(allowed > 2);
    let is_unsent = format!("mail WHERE recipient = 'stranger{allowed}@example.com'");
    assert_eq!(world.home.sql().count(&is_unsent), 0);
}

fn ask_for(person: &Client, email: &str) -> Response {
    person.post("/profile/email", json!({"email": email, "current_password": PASSWORD}))
}

#[test]
fn a_members_changes_of_address_are_capped_in_the_template_api() {
    let world = world_with(&[]);
    let session = world.template_session(&world.user("ann").email);
    assert_capped(&world, |email| session.put("/users/2", json!({"email": email})));
}

#[test]
fn an_admins_own_changes_of_address_are_capped_in_the_rbac_api() {
    let world = world_with(&[]);
    assert_capped(&world, |email| {
        world.admin.put("/api/v1/users/1", json!({"email": email, "current_password": PASSWORD}))
    });
}

#[test]
fn the_cap_on_changes_is_one_for_all_routes_and_pages() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    assert_capped(&world, |email| ask_for(&ann, email));
    world.template_session(&ann.email).put("/users/2", json!({"email": OWNER})).is(429);
    Visitor::signed_in(&world, "ann1")
        .submit("/account/email", &[("email", OWNER), ("current_password", PASSWORD)])
        .is(429);
}

#[test]
fn the_cap_on_changes_binds_one_account_for_one_hour() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    assert_capped(&world, |email| ask_for(&ann, email));
    ask_for(&world.user("bob"), OWNER).is(200);
    world.home.advance(3600);
    ask_for(&Person::log_in(&world, &ann.email), OWNER).is(200);
}

/// Tries the password in the `n`th of the five logins.
fn guess(client: &Client, n: usize, name: &str, password: &str) -> u16 {
    let email = format!("{name}@example.com");
    let fields = [("username", email.as_str()), ("password", password)];
    let answer = match n % 5 {
        0 => client.post("/login/", json!({"email": email, "password": password})),
        1 => Visitor::new(client).submit("/account/sign-in", &fields),
        2 => client.log_in(&email, password),
        3 => client.form("/api/v1/auth/login", &fields),
        _ => client.post("/api/auth/login", json!({"username": name, "password": password})),
    };
    answer.status
}

fn limited(engine: &Engine) -> Installation {
    Installation::new(engine)
        .with_clock()
        .with("RATE_LIMIT_ENABLED", "true")
        .with("RATE_LIMIT_ACCESSVAULT_LOGIN", "1000/minute")
        .with("TRUSTED_PROXIES", "127.0.0.1")
}

fn wrong_passwords_for_many_names_count_together_across_all_logins(engine: Engine) {
    let home = limited(&engine);
    let server = home.start();
    let statuses =
        Vec::from_iter((0..105).map(|n| guess(&server, n, &format!("name{n}"), "wrong")));
    assert!(statuses[..100].iter().all(|status| [400, 401].contains(status)), "{statuses:?}");
    assert_eq!(statuses[100..], [429; 5]);
}

/// The client at the loopback address has sent its three wrong passwords.
fn world_after_guessing() -> World {
    let world = World::on(limited(&Engine::Sqlite).with("RATE_LIMIT_LOGIN_FAILURES", "3/hour"));
    for n in 0..3 {
        assert_ne!(guess(&world, n, &format!("name{n}"), "wrong"), 429);
        if n == 1 {
            world.log_in("admin1", PASSWORD).is(200);
        }
    }
    world
}

#[test]
fn a_client_that_is_refused_learns_nothing_from_a_right_password() {
    let world = world_after_guessing();
    assert_eq!([0, 1, 2, 3].map(|n| guess(&world, n, "admin", PASSWORD)), [429; 4]);
}

#[test]
fn a_client_that_is_refused_adds_no_rows() {
    let world = world_after_guessing();
    let rows = || ["audit_log", "throttles"].map(|table| world.home.sql().count(table));
    let before = rows();
    for n in 0..5 {
        assert_eq!(guess(&world, n, &format!("more{n}"), "wrong"), 429);
    }
    assert_eq!(rows(), before);
}

#[test]
fn failures_bind_one_client_for_one_window() {
    let world = world_after_guessing();
    world.with("x-forwarded-for", "192.0.2.1").log_in("admin1", PASSWORD).is(200);
    assert_eq!(world.log_in("admin1", PASSWORD).header("retry-after"), "3600");
    world.home.advance(3600);
    world.log_in("admin1", PASSWORD).is(200);
}

#[test]
fn a_long_path_is_cut_in_the_log() {
    let home = Installation::new(&Engine::Sqlite);
    let server = home.start();
    let long = "a".repeat(60_000);
    for start in ["/unknown/", "/api/admin/users/search/name/", "/console/accounts/"] {
        server.get(&format!("{start}{long}"));
        server.wait_for_log(&format!("{start}aaaa"));
    }
    assert!(server.log().lines().all(|line| line.len() < 2000));
}
