//! What the release stored opens whole, and all that it handed out still works.

use crate::harness::*;
use crate::{released, upgraded};

on_both_engines!(its_database_opens_whole, its_export_restores_whole);

const ALGORITHMS: [&str; 2] = ["HS256", "ES256"];
const NEW_PASSWORD: &str = "Another-horse-8";

fn its_database_opens_whole(engine: Engine) {
    for algorithm in ALGORITHMS {
        let (home, issued) = populate(&engine, algorithm);
        issued.still_works_on(upgraded(home));
    }
}

fn its_export_restores_whole(engine: Engine) {
    for algorithm in ALGORITHMS {
        let (old, issued) = populate(&engine, algorithm);
        let home = Installation::new(&engine).with_clock().with("JWT_ALGORITHM", algorithm);
        home.advance(old.now() - home.now());
        home.write("released.jsonl", &issued.export);
        home.run("import released.jsonl").says("Restored");
        issued.still_works_on(home);
    }
}

/// What people and programs got from the release.
struct Issued {
    export: String,
    audit_head: String,
    ann: Person,
    template_session: Client,
    key: String,
    browser: Visitor,
    form_token: String,
    totp_secret: String,
    recovery_codes: Vec<String>,
    /// A browser that has given the password and not yet the code, and the page that asks for it.
    halfway: (Visitor, Response),
    verification_link: String,
    address_change_link: String,
    reset_link: String,
    admin_reset_link: String,
}

fn populate(engine: &Engine, algorithm: &str) -> (Installation, Issued) {
    let world = World::on(released(engine).with_clock().with("JWT_ALGORITHM", algorithm));
    let ann = world.user_with_permissions("ann", &["orders:read"]);
    let mut browser = Visitor::signed_in(&world, "ann1");
    let form_token = browser.get("/account").field("csrf");
    let template_session = world.template_session(&ann.email);
    let key = ann.new_key_text(json!(["read", "orders:read"]));
    let (totp_secret, recovery_codes) = world.enrol(&ann);
    let mut halfway = Visitor::new(&world);
    let code_page =
        halfway.submit("/account/sign-in", &[("username", "ann1"), ("password", PASSWORD)]);

    world.register("new@example.com").is(201);
    let change = json!({"email": "moved@example.com", "current_password": PASSWORD});
    world.user("mover").post("/profile/email", change).is(200);
    let reset_link = world.reset_code(&world.user("forgetful").email);
    let admin_reset = format!("{}/reset-token", world.user("helped").path());
    let admin_reset_link = world.admin.post(&admin_reset, Value::Null).is(201).text("token");
    let banned = world.user("banned");
    world.admin.put(&banned.path(), json!({"is_active": false})).is(200);
    world.home.all_mail();
    world.home.wait_until_sealed();
    drop(world.server);

    let home = world.home;
    home.run("export released.jsonl").ok();
    let issued = Issued {
        export: home.read("released.jsonl"),
        audit_head: home.run("audit verify").ok().split_once("head: ").unwrap().1.into(),
        ann,
        template_session,
        key,
        browser,
        form_token,
        totp_secret,
        recovery_codes,
        halfway: (halfway, code_page),
        verification_link: home.mail("new@example.com", "Verify").code(),
        address_change_link: home.mail("moved@example.com", "Verify").code(),
        reset_link,
        admin_reset_link,
    };
    (home, issued)
}

impl Issued {
    fn still_works_on(self, home: Installation) {
        self.no_record_is_lost(&home);
        let server = home.start();
        self.tokens_and_keys_work(&server);
        self.cookies_work(&server);
        self.second_factor_works(&server, home.now());
        self.links_work(&server);
        server.log_in("banned1", PASSWORD).has_code(403, "account_disabled");
        home.wait_until_sealed();
        home.run(&format!("audit verify --head {}", self.audit_head)).ok();
    }

    fn no_record_is_lost(&self, home: &Installation) {
        home.run("export today.jsonl").ok();
        assert_keeps(&home.read("today.jsonl"), &self.export);
    }

    fn tokens_and_keys_work(&self, server: &Client) {
        assert_eq!(self.ann.at(server).standing(), 200, "the access token");
        assert_eq!(self.template_session.at(server).standing(), 200, "the template's token");
        server.post("/auth/refresh", json!({"refresh_token": self.ann.refresh})).is(200);
        server.key(&self.key).get("/auth/check?permission=orders:read").is(200);
        server.key(&self.key).put("/profile/me", json!({})).has_code(403, "insufficient_scope");
    }

    fn cookies_work(&self, server: &Client) {
        let browser = self.browser.client().at(server);
        browser.get("/account").shows(200, &self.ann.email);
        browser.get("/auth/check").is(200);
        let saved = browser.form("/account", &[("csrf", &self.form_token), ("username", "ann1")]);
        assert_eq!(saved.header("location"), "/account?done=saved");
    }

    fn second_factor_works(&self, server: &Client, now: i64) {
        let log_in = |otp: &str| {
            server
                .post("/auth/login", json!({"username": "ann1", "password": PASSWORD, "otp": otp}))
        };
        log_in("").has_code(401, "otp_required");
        log_in(&totp(&self.totp_secret, now)).is(200);
        log_in(&self.recovery_codes[0]).is(200);

        let (browser, page) = &self.halfway;
        let fields: [(&str, &str); 3] = [
            ("csrf", &page.field("csrf")),
            ("ticket", &page.field("ticket")),
            ("otp", &self.recovery_codes[1]),
        ];
        let finished = browser.client().at(server).form("/account/sign-in/code", &fields);
        assert_eq!(finished.header("location"), "/account");
    }

    fn links_work(&self, server: &Client) {
        for (link, email) in [
            (&self.verification_link, "new@example.com"),
            (&self.address_change_link, "moved@example.com"),
        ] {
            server.post("/auth/verify-email", json!({"token": link})).is(200);
            server.log_in(email, PASSWORD).is(200);
        }
        for (link, name) in [(&self.reset_link, "forgetful1"), (&self.admin_reset_link, "helped1")]
        {
            let reset = json!({"token": link, "new_password": NEW_PASSWORD});
            server.post("/auth/reset-password", reset).is(200);
            server.log_in(name, NEW_PASSWORD).is(200);
        }
    }
}
