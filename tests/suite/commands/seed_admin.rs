use crate::harness::*;

on_both_engines!(
    seed_admin_is_safe_to_repeat,
    seed_admin_promotes_nobody,
    seed_admin_checks_a_piped_password_and_drops_its_line_end,
);

fn seed_admin_is_safe_to_repeat(engine: Engine) {
    let home = Installation::new(&engine);
    let outputs = in_parallel(3, |_| home.run("seed-admin --email root@example.com").ok());
    let created: Vec<_> = outputs.iter().filter(|output| output.contains("Password")).collect();
    assert_eq!(created.len(), 1);
    home.run_with_input("seed-admin --email ROOT@example.com --password-stdin", PASSWORD)
        .says("already an admin");

    let server = home.start();
    server
        .log_in("root@example.com", created[0].split_whitespace().last().unwrap())
        .is(200)
        .has(json!({"user": {"role": "admin"}}));
}

fn seed_admin_promotes_nobody(engine: Engine) {
    let world = World::new(engine);
    world.register("squatted@example.com").is(201);
    world
        .home
        .run("seed-admin --email squatted@example.com")
        .fails_with("anyone could have registered it");
}

fn seed_admin_checks_a_piped_password_and_drops_its_line_end(engine: Engine) {
    let world = World::new(engine);
    world
        .home
        .run_with_input("seed-admin --email second@example.com --password-stdin", "short\n")
        .fails_with("at least 8");
    world
        .home
        .run_with_input(
            "seed-admin --email second@example.com --password-stdin",
            format!("{PASSWORD}\r\n"),
        )
        .ok();
    world.log_in("second@example.com", PASSWORD).is(200);
}
