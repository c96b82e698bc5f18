use std::ops::Deref;

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use super::{Client, Engine, Installation, Json, Response, Server, Value, json};

/// Everyone's, unless a test says otherwise. It meets every dialect's rules.
pub const PASSWORD: &str = "Correct-horse-7";

/// A running server with one admin. As a client, it is anonymous.
pub struct World {
    pub server: Server,
    pub admin: Person,
    pub home: Installation,
}

/// A signed-in account. As a client, it sends its access token.
#[derive(Clone)]
pub struct Person {
    client: Client,
    pub id: i64,
    pub uuid: String,
    pub email: String,
    pub token: String,
    pub refresh: String,
}

impl World {
    pub fn new(engine: Engine) -> Self {
        Self::on(Installation::new(&engine))
    }

    pub fn on(home: Installation) -> Self {
        home.run_with_input(
            "seed-admin --email admin@example.com --username admin1 --password-stdin",
            PASSWORD,
        )
        .ok();
        let server = home.start();
        Self { admin: Person::log_in(&server, "admin@example.com"), server, home }
    }

    /// Kills the server and starts it with the present settings.
    pub fn restart(&mut self) {
        let _ = self.server.process.0.kill();
        self.server.process.0.wait().unwrap();
        self.server = self.home.start();
        self.admin.client = self.admin.at(&self.server);
    }

    /// An ordinary account, `<name>@example.com`, with the username `<name>1`.
    pub fn user(&self, name: &str) -> Person {
        self.user_with_roles(name, &[])
    }

    pub fn user_with_roles(&self, name: &str, roles: &[&str]) -> Person {
        let email = format!("{name}@example.com");
        let fields = json!({
            "email": email, "username": format!("{name}1"), "password": PASSWORD, "first_name": name, "last_name": "Test",
            "roles": roles,
        });
        self.admin.post("/api/v1/admin/users", fields).is(201);
        Person::log_in(&self.server, &email)
    }

    /// An account whose one role, also called `name`, has these permissions.
    pub fn user_with_permissions(&self, name: &str, permissions: &[&str]) -> Person {
        self.admin
            .post("/api/v1/admin/roles", json!({"name": name, "permissions": permissions}))
            .is(201);
        self.user_with_roles(name, &[name])
    }

    /// A session of the template dialect.
    pub fn template_session(&self, email: &str) -> Client {
        self.bearer(
            &self
                .post("/login/", json!({"email": email, "password": PASSWORD}))
                .is(200)
                .text("token"),
        )
    }

    pub fn reset_code(&self, email: &str) -> String {
        self.post("/auth/password-reset-request", json!({"email": email})).is(200);
        self.home.mail(email, "Reset your password").code()
    }

    /// Returns the secret and the recovery codes. It needs a stopped clock, and moves it on a step.
    pub fn enrol(&self, person: &Person) -> (String, Vec<String>) {
        let secret = person
            .post("/profile/totp", json!({"current_password": PASSWORD}))
            .is(201)
            .text("secret");
        let codes = person
            .post("/profile/totp/confirm", json!({"otp": totp(&secret, self.home.now())}))
            .is(200);
        self.home.advance(30);
        (secret, serde_json::from_value(codes["recovery_codes"].clone()).unwrap())
    }
}

impl Client {
    pub fn log_in(&self, email: &str, password: &str) -> Response {
        self.post("/api/v1/auth/login", json!({"email": email, "password": password}))
    }

    pub fn register(&self, email: &str) -> Response {
        self.post(
            "/register/",
            json!({"email": email, "password": PASSWORD, "first_name": "New", "last_name": "User"}),
        )
    }

    /// The status with which the server answers these credentials.
    pub fn standing(&self) -> u16 {
        self.get("/api/v1/profile/me").status
    }
}

impl Person {
    pub fn log_in(server: &Client, email: &str) -> Self {
        Self::of_login(server, email, &server.log_in(email, PASSWORD).is(200))
    }

    pub fn log_in_with_code(server: &Client, email: &str, otp: &str) -> Self {
        let fields = json!({"email": email, "password": PASSWORD, "otp": otp});
        Self::of_login(server, email, &server.post("/api/v1/auth/login", fields).is(200))
    }

    fn of_login(server: &Client, email: &str, login: &Value) -> Self {
        Self {
            client: server.bearer(&login.text("access_token")),
            id: login["user"]["uid"].as_i64().unwrap(),
            uuid: login["user"].text("user_id"),
            email: email.into(),
            token: login.text("access_token"),
            refresh: login.text("refresh_token"),
        }
    }

    /// A client that sends a new key and nothing else.
    pub fn new_key(&self, scopes: Value) -> Client {
        Client::new(&self.base).key(&self.new_key_text(scopes))
    }

    pub fn new_key_text(&self, scopes: Value) -> String {
        self.post("/api/v1/profile/keys", json!({"name": "test", "scopes": scopes}))
            .is(201)
            .text("key")
    }

    /// The account's path in the main API's admin routes.
    pub fn path(&self) -> String {
        format!("/api/v1/admin/users/{}", self.uuid)
    }
}

impl Deref for World {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.server
    }
}

impl Deref for Person {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

pub fn claims(token: &str) -> Value {
    serde_json::from_slice(
        &BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1).unwrap()).unwrap(),
    )
    .unwrap()
}

pub fn totp(secret: &str, time: i64) -> String {
    let totp =
        totp_rs::Builder::new().with_secret(totp_rs::Secret::try_from_base32(secret).unwrap());
    totp.build_noncompliant().generate(time.unsigned_abs()).to_string()
}
