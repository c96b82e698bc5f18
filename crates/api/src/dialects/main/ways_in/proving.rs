//! What a request can bring in place of a recent sign-in.

use doorward_domain::access::Caller;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::{Doorward, Problem, optional, parse_fields};
use doorward_web::{App, Outcome};
use serde::Deserialize;
use utoipa::ToSchema;

/// Neither is needed within ten minutes of a sign-in that proved as much.
#[derive(Deserialize, ToSchema)]
pub(super) struct RecentProof {
    /// Enough while the account has neither an authenticator app nor a passkey.
    current_password: Option<String>,
    /// A one-time code or a recovery code.
    otp: Option<String>,
}

impl RecentProof {
    pub(super) async fn added_to(self, app: &App, caller: Caller) -> Outcome<Caller> {
        parse_fields! {
            current_password = optional(&self.current_password.filter(|it| !it.is_empty()), PasswordAttempt::parse),
            otp = OneTimeCode::parse_optional(self.otp.as_deref()),
        }
        let hashes = current_password.is_some();
        let prove = move |d: &Doorward| {
            d.ways_in().prove_again(&caller, current_password.as_ref(), otp.as_ref())
        };
        Ok(if hashes { app.run_hashing(prove).await } else { app.run(prove).await }?)
    }
}

/// For the routes that otherwise take the password.
#[derive(Deserialize, ToSchema)]
pub(crate) struct FactorProof {
    /// For an account without a password that has not signed in lately: a one-time code or a recovery code.
    otp: Option<String>,
}

impl FactorProof {
    pub(crate) async fn added_to(self, app: &App, caller: Caller) -> Outcome<Caller> {
        if self.otp.is_none() || !has_no_password(&caller) {
            return Ok(caller);
        }
        RecentProof { current_password: None, otp: self.otp }.added_to(app, caller).await
    }
}

/// An account that has no password need not send one.
pub(crate) fn password_or_blank(
    caller: &Caller,
    sent: &Option<String>,
) -> Result<PasswordAttempt, Problem> {
    PasswordAttempt::parse(
        sent.as_deref().or(has_no_password(caller).then_some("")).ok_or(Problem::Missing)?,
    )
}

fn has_no_password(caller: &Caller) -> bool {
    caller.own_account().is_ok_and(|account| account.password.is_none())
}
