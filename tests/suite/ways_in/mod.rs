//! Signing in without a password: passkeys, codes by mail, and identity providers.

mod breaches;
mod email;
mod factors;
mod in_chromium;
mod passkeys;
mod removing;
pub mod upstream;

use crate::harness::*;

/// The origin of the operator's own front end. Nothing listens there.
pub const FRONT_END: &str = "http://app.localhost:3000";

/// With a stopped clock and e-mail sign-in. It may reach this machine.
pub fn installation(engine: &Engine) -> Installation {
    Installation::new(engine)
        .with_clock()
        .with("EMAIL_SIGN_IN_ENABLED", "true")
        .with("OUTBOUND_ALLOW", "127.0.0.1")
        .with("CORS_ORIGINS", FRONT_END)
        .with("METRICS_ENABLED", "true")
}

fn server(engine: &Engine) -> World {
    World::on(installation(engine))
}

impl World {
    /// Asks for a code, and returns the body that would confirm it, and its mail.
    fn mailed_code(&self, email: &str) -> (Value, Mail) {
        let flow = self.post("/auth/email-code", json!({"email": email})).is(200).text("flow");
        let mail = self.home.mail(email, "Your sign-in code");
        (json!({"flow": flow, "code": mail.digits()}), mail)
    }

    fn log_in_by_mail(&self, email: &str) -> Response {
        self.post("/auth/email-code/confirm", self.mailed_code(email).0)
    }

    /// The details of the entries with this action, oldest first.
    fn audited(&self, action: &str) -> Vec<Value> {
        let rest = format!("audit_log WHERE action = '{action}' ORDER BY sequence");
        self.home
            .sql()
            .column("details", &rest)
            .iter()
            .map(|text| serde_json::from_str(text).unwrap())
            .collect()
    }

    /// Adds an application that demands two factors, and says whether `client` passes its gate.
    fn counts_as_two_factors(&self, client: &Client) -> bool {
        self.admin.post("/admin/applications", json!({"name": "Vault", "second_factor": true}));
        let answer = crate::gate::forwarding(client, "GET /").get("/auth/gate/vault");
        assert!(
            answer.status == 200 || answer.text.contains("second_factor_required"),
            "{}",
            answer.text
        );
        answer.status == 200
    }
}

impl Mail {
    /// The code that stands on a line of its own.
    fn digits(&self) -> String {
        let is_code =
            |line: &&str| line.len() == 8 && line.bytes().all(|byte| byte.is_ascii_digit());
        self.text.lines().find(is_code).unwrap().into()
    }
}

impl Response {
    /// A client with the session that this login has opened.
    #[track_caller]
    fn session(&self, server: &Client) -> Client {
        server.bearer(&self.is(200).text("access_token"))
    }
}

/// `body` with more fields.
pub fn and(body: &Value, more: Value) -> Value {
    let fields = body.as_object().into_iter().chain(more.as_object()).flatten();
    fields.map(|(name, value)| (name.clone(), value.clone())).collect()
}
