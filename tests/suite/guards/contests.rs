//! Two people sign up with one e-mail address, and an API confirms it with nothing but the token.

use super::*;

on_both_engines!(confirming_a_contested_sign_up_ends_every_earlier_way_in);

#[derive(Clone, Copy, Debug)]
enum Api {
    Main,
    Template,
}

const APIS: [Api; 2] = [Api::Main, Api::Template];

impl Api {
    fn sign_up(self, client: &Client, email: &str, password: &str) -> Response {
        let path = match self {
            Self::Main => "/api/v1/auth/register",
            Self::Template => "/register/",
        };
        let fields =
            json!({"email": email, "password": password, "first_name": "A", "last_name": "B"});
        client.post(path, fields)
    }

    #[track_caller]
    fn sign_up_again(self, client: &Client, email: &str, password: &str) {
        let refusal = self.sign_up(client, email, password);
        assert!([400, 409].contains(&refusal.status), "{refusal:?}");
    }

    fn confirm(self, client: &Client, code: &str) -> Response {
        match self {
            Self::Main => client.post("/api/v1/auth/verify-email", json!({"token": code})),
            Self::Template => client.get(&format!("/verify/?code={code}")),
        }
    }

    fn mailbox(self) -> String {
        format!("{self:?}@example.com").to_lowercase()
    }
}

fn confirming_a_contested_sign_up_ends_every_earlier_way_in(engine: Engine) {
    for api in APIS {
        let world = lax_world(&engine);
        let (squatter, key) = squat(&world);
        api.sign_up_again(&world, OWNER, OTHER_PASSWORD);
        api.confirm(&world, &verification_code(&world, OWNER)).is(200);
        assert_eq!([squatter.standing(), key.standing()], [401; 2], "{api:?}");
        world.log_in(OWNER, PASSWORD).is(401);
        shown(&world.home, OWNER).has(json!({"is_verified": true}));
    }
}

#[test]
fn whoever_confirms_a_contested_sign_up_is_told_and_can_set_a_password() {
    let world = world_with(&[]);
    for api in APIS {
        let email = api.mailbox();
        api.sign_up(&world, &email, PASSWORD).is(201);
        api.sign_up_again(&world, &email, OTHER_PASSWORD);
        let answer = api.confirm(&world, &verification_code(&world, &email)).is(200);
        answer.has(json!({"password_reset_required": true}));
        assert!(answer.text("message").contains("choose a new one"), "{answer}");
        reset(&world, &world.home.mail(&email, "Reset your password").code()).is(200);
        world.log_in(&email, OTHER_PASSWORD).is(200);
    }
}

#[test]
fn a_stranger_who_signs_up_second_gains_no_password() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    Api::Main.sign_up_again(&world, OWNER, OTHER_PASSWORD);
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(200);
    world.log_in(OWNER, OTHER_PASSWORD).is(401);
}

#[test]
fn signing_up_twice_with_one_password_is_no_contest() {
    let world = world_with(&[]);
    for api in APIS {
        let email = api.mailbox();
        api.sign_up(&world, &email, PASSWORD).is(201);
        api.sign_up_again(&world, &email, PASSWORD);
        let answer = api.confirm(&world, &verification_code(&world, &email)).is(200);
        assert_eq!(answer.get("password_reset_required"), None);
        world.log_in(&email, PASSWORD).is(200);
    }
}

#[test]
fn a_sign_up_on_the_page_and_in_other_letter_case_contests_too() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    Visitor::new(&world)
        .submit("/account/sign-up", &[("email", "Owner@Example.com"), ("password", OTHER_PASSWORD)])
        .is(400);
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(200);
    world.log_in(OWNER, PASSWORD).is(401);
}

#[test]
fn the_stranger_cannot_call_a_contest_off() {
    let world = lax_world(&Engine::Sqlite);
    world.register(OWNER).is(201);
    Api::Main.sign_up_again(&world, OWNER, OTHER_PASSWORD);
    Api::Main.sign_up_again(&world, OWNER, PASSWORD);
    verification_code(&world, OWNER);
    let change = json!({"current_password": PASSWORD, "new_password": "A-third-horse-9"});
    Person::log_in(&world, OWNER).post("/profile/password", change).is(200);
    world.post("/auth/resend-verification", json!({"email": OWNER})).is(200);
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(200);
    world.log_in(OWNER, "A-third-horse-9").is(401);
}

#[test]
fn the_stranger_cannot_shed_a_contest_by_moving_away_and_back() {
    let world = world_with(&[]);
    let stranger = move_to(&world, &world.user("eve"), OWNER);
    verification_code(&world, OWNER);
    Api::Main.sign_up_again(&world, OWNER, OTHER_PASSWORD);
    for email in ["away@example.com", OWNER] {
        stranger.put("/users/2", json!({"email": email})).is(200);
    }
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(403);
}

#[test]
fn the_stranger_cannot_shed_a_contest_by_signing_up_anew() {
    let world = lax_world(&Engine::Sqlite);
    world.register(OWNER).is(201);
    verification_code(&world, OWNER);
    Api::Main.sign_up_again(&world, OWNER, OTHER_PASSWORD);
    Person::log_in(&world, OWNER).delete("/profile/me").is(200);
    world.register(OWNER).is(201);
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(200);
    world.log_in(OWNER, PASSWORD).is(401);
}

#[test]
fn the_stranger_cannot_use_up_the_mail_that_sets_the_new_password() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    for _ in 0..6 {
        world.post("/forgot-password/", json!({"email": OWNER})).is(200);
    }
    let before = mails_to(&world.home, OWNER, "Reset");
    Api::Main.sign_up_again(&world, OWNER, OTHER_PASSWORD);
    Api::Main.confirm(&world, &verification_code(&world, OWNER)).is(200);
    assert_eq!(mails_to(&world.home, OWNER, "Reset"), before + 1);
}

#[test]
fn a_contested_change_of_address_is_confirmed_only_for_its_own_account() {
    let world = world_with(&[]);
    for api in APIS {
        let member = world.user(&format!("member{}", api as u8));
        let email = api.mailbox();
        let session = move_to(&world, &member, &email);
        api.sign_up_again(&world, &email, OTHER_PASSWORD);
        let code = verification_code(&world, &email);
        api.confirm(&world, &code).is(403);
        api.confirm(&world.admin, &code).is(403);
        api.confirm(&session, &code).is(200);
        world.log_in(&email, PASSWORD).is(200);
    }
}
