use chrono::TimeDelta;

use crate::model::tokens::Token;

/// Time to install an authenticator app.
pub(crate) const ENROLMENT_LIFETIME: TimeDelta = TimeDelta::minutes(15);

/// What a password alone gets where a second factor is required. It can enrol one, correct an
/// unconfirmed e-mail address, and sign out.
#[derive(Debug, Clone)]
pub struct EnrolmentToken {
    pub token: Token,
    /// In seconds.
    pub expires_in: i64,
}
