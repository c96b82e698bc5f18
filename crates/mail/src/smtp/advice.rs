//! What the operator can do about a failure: the setting to look at, and the cure.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Advice {
    pub setting: &'static str,
    /// It names the setting too.
    pub cure: &'static str,
}

impl Advice {
    pub(super) const REACH: Self = Self {
        setting: "MAIL_SERVER",
        cure: "check MAIL_SERVER and MAIL_PORT, and that the server is running and serves this machine",
    };
    pub(super) const USE_TLS: Self = Self {
        setting: "MAIL_TLS",
        cure: "this port speaks TLS from the start, so set MAIL_TLS=tls",
    };
    pub(super) const USE_STARTTLS: Self = Self {
        setting: "MAIL_TLS",
        cure: "this port starts without TLS, so set MAIL_TLS=starttls",
    };
    pub(super) const NO_TLS: Self = Self {
        setting: "MAIL_TLS",
        cure: "choose a MAIL_PORT that offers TLS, or set MAIL_TLS=none if the server is on this machine",
    };
    pub(super) const TRUST: Self = Self {
        setting: "MAIL_CA_FILE",
        cure: "let MAIL_CA_FILE hold the server's current certificate, or that of its authority",
    };
    pub(super) const CERTIFIED_NAME: Self = Self {
        setting: "MAIL_SERVER",
        cure: "set MAIL_SERVER to a name that is in the server's certificate",
    };
    pub(super) const HELO: Self = Self {
        setting: "MAIL_HELO_NAME",
        cure: "set MAIL_HELO_NAME to this machine's full name in DNS",
    };
    /// The library does not tell a refused connection from a refused EHLO.
    pub(super) const ADMISSION: Self = Self {
        setting: "MAIL_SERVER",
        cure: "let MAIL_SERVER serve this machine, or if it objects to the name in EHLO, set MAIL_HELO_NAME",
    };
    pub(super) const LOGIN: Self =
        Self { setting: "MAIL_PASSWORD", cure: "check MAIL_USERNAME and MAIL_PASSWORD" };
    pub(super) const NO_LOGIN: Self = Self {
        setting: "MAIL_USERNAME",
        cure: "unset MAIL_USERNAME and MAIL_PASSWORD, or let the server offer AUTH PLAIN or LOGIN",
    };
    pub(super) const RELAY: Self = Self {
        setting: "MAIL_USERNAME",
        cure: "set MAIL_USERNAME and MAIL_PASSWORD to a login that may send, or let the server relay for this machine",
    };
    pub(super) const SENDER: Self = Self {
        setting: "MAIL_FROM",
        cure: "set MAIL_FROM to an address that the server lets you send from",
    };
}
