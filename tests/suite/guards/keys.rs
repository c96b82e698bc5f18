//! Every key of an account can be ended at once, also one that another key made.

use super::*;

on_both_engines!(
    the_operator_ends_everyones_keys,
    a_key_that_keeps_making_keys_leaves_none_that_works
);

struct Keys {
    world: World,
    ann: Person,
    /// One of Ann's, the one that it made, and the admin's.
    all: [Client; 3],
}

const ONLY_ANNS_ENDED: [u16; 3] = [401, 401, 200];

impl Keys {
    fn new(engine: Engine) -> Self {
        let world = World::new(engine);
        let ann = world.user("ann");
        let parent = ann.new_key(Value::Null);
        let child = parent.post("/profile/keys", json!({"name": "child"})).is(201).text("key");
        let all = [parent, world.key(&child), world.admin.new_key(Value::Null)];
        let keys = Self { world, ann, all };
        assert_eq!(keys.standings(), [200; 3]);
        keys
    }

    fn standings(&self) -> [u16; 3] {
        self.all.each_ref().map(Client::standing)
    }
}

#[test]
fn an_owner_ends_all_their_keys() {
    let keys = Keys::new(Engine::Sqlite);
    keys.ann.delete("/api/v1/profile/keys").is(200);
    assert_eq!((keys.standings(), keys.ann.standing()), (ONLY_ANNS_ENDED, 200));
}

#[test]
fn an_owner_ends_all_their_keys_on_the_page() {
    let keys = Keys::new(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&keys.world, "ann1");
    ann.get("/account/keys").shows(200, "href=\"/account/keys/delete\"");
    ann.submit("/account/keys/delete", &[]).is(303);
    assert_eq!(keys.standings(), ONLY_ANNS_ENDED);
}

#[test]
fn an_admin_ends_all_keys_of_an_account() {
    let keys = Keys::new(Engine::Sqlite);
    keys.world.admin.delete(&format!("{}/keys", keys.ann.path())).is(200);
    assert_eq!(keys.standings(), ONLY_ANNS_ENDED);
}

#[test]
fn an_admin_ends_all_keys_of_an_account_in_the_console() {
    let keys = Keys::new(Engine::Sqlite);
    Visitor::signed_in(&keys.world, "admin1")
        .submit("/console/accounts/2/keys/delete", &[])
        .is(303);
    assert_eq!(keys.standings(), ONLY_ANNS_ENDED);
}

#[test]
fn nobody_ends_the_keys_of_an_account_that_they_may_not_alter() {
    let keys = Keys::new(Engine::Sqlite);
    keys.world.user("bob").delete("/admin/users/2/keys").is(403);
    keys.world.user_with_permissions("desk", &["keys:write"]).delete("/admin/users/1/keys").is(403);
    assert_eq!(keys.standings(), [200; 3]);
}

#[test]
fn the_operator_ends_all_keys_of_an_account() {
    let keys = Keys::new(Engine::Sqlite);
    keys.world.home.run("user end-keys ann1").says("Keys deleted: 2.");
    assert_eq!(keys.standings(), ONLY_ANNS_ENDED);
}

fn the_operator_ends_everyones_keys(engine: Engine) {
    let keys = Keys::new(engine);
    keys.world.home.run("user end-keys --all --json").json().has(json!({"keys_deleted": 3}));
    assert_eq!(keys.standings(), [401; 3]);
}

fn a_key_that_keeps_making_keys_leaves_none_that_works(engine: Engine) {
    let world = World::new(engine);
    // They keep the command's transaction open after it has dealt with the admin.
    let others = String::from_iter((0..2000).map(|n| format!("u{n}@example.com\n")));
    world.home.write("users.csv", format!("email\n{others}"));
    world.home.run("import users.csv").ok();
    let mut newest = world.admin.new_key(Value::Null);
    std::thread::scope(|scope| {
        let command = scope.spawn(|| world.home.run("user end-keys --all").ok());
        while !command.is_finished() {
            let made = newest.post("/profile/keys", json!({"name": "child"}));
            if made.status == 201 {
                newest = world.key(&made.is(201).text("key"));
            }
        }
    });
    assert_eq!(newest.standing(), 401);
}

#[test]
fn the_operator_must_say_whose_keys_to_end() {
    let home = Installation::new(&Engine::Sqlite);
    home.run("user end-keys").fails_with("required");
    home.run("user end-keys ann1 --all").fails_with("cannot be used with");
}

#[test]
fn the_reset_page_ends_keys_only_if_asked_to() {
    let keys = Keys::new(Engine::Sqlite);
    for (choice, standings) in [(None, [200; 3]), (Some(("delete_keys", "true")), ONLY_ANNS_ENDED)]
    {
        let code = keys.world.reset_code(&keys.ann.email);
        assert!(asks_for(&keys.world.get(&format!("/reset-password/?code={code}")), "delete_keys"));
        let mut fields = vec![("code", code.as_str()), ("new_password", OTHER_PASSWORD)];
        fields.extend(choice);
        keys.world.form("/reset-password/", &fields).is(200);
        assert_eq!(keys.standings(), standings);
    }
}

#[test]
fn a_reset_in_the_main_api_ends_keys_if_asked_to() {
    let keys = Keys::new(Engine::Sqlite);
    let token = keys.world.reset_code(&keys.ann.email);
    let fields = json!({"token": token, "new_password": OTHER_PASSWORD, "delete_keys": true});
    keys.world.post("/auth/reset-password", fields).is(200);
    assert_eq!(keys.standings(), ONLY_ANNS_ENDED);
}
