use super::*;

on_both_engines!(the_running_server_mails_what_the_operator_invites);

fn the_running_server_mails_what_the_operator_invites(engine: Engine) {
    let world = world_on(engine, &[]);
    world.home.run("invitation send ann@example.com --role admin").says(ANN);
    accept(&world, &invitation_code(&world.home, ANN), PASSWORD)
        .is(201)
        .has(json!({"role": "admin"}));
}

#[test]
fn an_invitation_can_be_the_first_thing_in_an_empty_folder() {
    let home = Installation::bare();
    home.run("invitation send ann@example.com --role admin").ok();
    let server = home.start();
    accept(&server, &invitation_code(&home, ANN), PASSWORD).is(201).has(json!({"role": "admin"}));
}

#[test]
fn a_list_with_a_bad_entry_invites_the_rest_and_fails() {
    let world = world_with(&[]);
    let list = "ann@example.com\nnonsense\nadmin@example.com\nBob <bob@example.com>\n";
    let output = world.home.run_with_input("invitation send -", list);
    output.fails_with("nonsense: ").fails_with("admin@example.com: An account already has");
    assert_eq!(listed(&world).each("email"), json!([BOB, ANN]));
}

#[test]
fn a_list_in_utf_16_is_read_and_one_in_a_code_page_is_refused() {
    let world = world_with(&[]);
    let in_a_code_page = b"B\xf6b <bob@example.com>\n";
    world.home.run_with_input("invitation send -", in_a_code_page).fails_with("save it as UTF-8");
    let units = "\u{FEFF}ann@example.com\r\n".encode_utf16();
    world
        .home
        .run_with_input("invitation send -", Vec::from_iter(units.flat_map(u16::to_le_bytes)))
        .says(ANN);
    assert_eq!(listed(&world).each("email"), json!([ANN]));
}

#[test]
fn an_unknown_role_invites_nobody() {
    let world = world_with(&[]);
    world.home.run("invitation send ann@example.com --role nope").fails_with("nope");
    assert_eq!(listed(&world), json!([]));
}

#[test]
fn the_command_lists_what_the_api_does() {
    let world = world_with(&[]);
    invited(&world);
    eventually("the mail to be noted", || {
        (listed(&world)[0]["mail_status"] == "sent").then_some(())
    });
    assert_eq!(world.home.run("invitation list --json").json(), listed(&world));
    world.home.run("invitation list").says(ANN).says("pending");
}

#[test]
fn the_operator_sends_an_invitation_again() {
    let world = world_with(&[]);
    let old = invited(&world);
    world.home.run("invitation resend ANN@example.com").ok();
    let codes = [old, invitation_code(&world.home, ANN)];
    assert_eq!(statuses(codes.map(|code| accept(&world, &code, PASSWORD))), [400, 201]);
}

#[test]
fn the_operator_withdraws_an_invitation() {
    let world = world_with(&[]);
    let code = invited(&world);
    world.home.run("invitation withdraw ann@example.com").says("Withdrew");
    accept(&world, &code, PASSWORD).is(400);
    world.home.run("invitation withdraw ann@example.com").fails_with("has no invitation");
}
