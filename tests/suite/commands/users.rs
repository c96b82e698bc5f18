use crate::harness::*;

on_both_engines!(
    an_operator_creates_an_account_whose_password_must_be_changed,
    a_name_that_fits_two_accounts_is_refused,
    an_operators_changes_to_an_account_hold_from_the_next_request,
    an_operator_lists_and_filters_accounts,
    an_operator_can_neither_grant_an_unknown_role_nor_disable_the_last_admin,
    an_account_that_an_operator_deletes_is_gone_with_its_sessions,
    an_operator_signs_out_one_account_or_all,
);

fn user(world: &World, line: &str) -> Output {
    world.home.run(&format!("user {line} --json"))
}

/// Account 2, whose username is the id of account 1.
fn create_ann(world: &World) -> Value {
    user(world, "create --email ann@example.com --username 1 --first-name Ann --role auditor")
        .json()
}

fn signed_in_ann(world: &World) -> Person {
    create_ann(world);
    world.home.run_with_input("user set-password 2 --password-stdin", PASSWORD).ok();
    Person::log_in(world, "ann@example.com")
}

fn an_operator_creates_an_account_whose_password_must_be_changed(engine: Engine) {
    let world = World::new(engine);
    let created = create_ann(&world);
    created.has(json!({"id": 2, "roles": ["auditor"], "must_change_password": true}));
    world.log_in("ann@example.com", &created.text("password")).is(200);
}

fn a_name_that_fits_two_accounts_is_refused(engine: Engine) {
    let world = World::new(engine);
    create_ann(&world);
    user(&world, "delete 1").fails_with("give a UUID");
}

fn an_operators_changes_to_an_account_hold_from_the_next_request(engine: Engine) {
    let world = World::new(engine);
    let ann = signed_in_ann(&world);
    for (command, status) in [
        ("grant 2 admin", 200),
        ("disable ANN@example.com", 401),
        ("enable 2", 200),
        ("revoke 2 admin", 403),
    ] {
        user(&world, command).json();
        ann.get("/admin/stats").is(status);
    }
    user(&world, &format!("show {}", ann.uuid))
        .json()
        .has(json!({"email": "ann@example.com", "is_active": true, "roles": ["auditor"]}));
}

fn an_operator_lists_and_filters_accounts(engine: Engine) {
    let world = World::new(engine);
    create_ann(&world);
    assert_eq!(user(&world, "list").json().each("id"), json!([1, 2]));
    assert_eq!(user(&world, "list --role admin --search nobody").json(), json!([]));
    world.home.run("user list").says("ann@example.com");
}

fn an_operator_can_neither_grant_an_unknown_role_nor_disable_the_last_admin(engine: Engine) {
    let world = World::new(engine);
    create_ann(&world);
    user(&world, "grant 2 king").fails_with("there is no role king");
    user(&world, "disable admin1").fails_with("last admin");
}

fn an_account_that_an_operator_deletes_is_gone_with_its_sessions(engine: Engine) {
    let world = World::new(engine);
    let ann = signed_in_ann(&world);
    user(&world, "delete 2").json();
    user(&world, "show 2").fails_with("there is no account 2");
    assert_eq!(ann.standing(), 401);
}

fn an_operator_signs_out_one_account_or_all(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = world.admin.new_key(Value::Null);
    // Enough accounts that the last is not in the first batch.
    let rows: String = (0..1000).map(|number| format!("user{number}@example.com\n")).collect();
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();
    let bob = world.user("bob");
    let standings = || [ann.standing(), bob.standing(), world.admin.standing(), key.standing()];

    world.home.run("user end-sessions").fails_with("required");
    world.home.run("user end-sessions ann1 --all").fails_with("cannot be used with");
    world.home.run("user end-sessions ann1").says("Sessions ended: 1.");
    assert_eq!(standings(), [401, 200, 200, 200]);
    assert_eq!(
        world.home.run("user end-sessions --all --json").json(),
        json!({"sessions_ended": 2})
    );
    assert_eq!(standings(), [401, 401, 401, 200]);
    key.get("/audit/logs?action=sessions_ended&resource=system")
        .is(200)
        .has(json!([{"details": {"count": 2, "via": "cli"}}]));
}
