use super::SignUpPolicy;
use crate::model::access::{Admission, Credential, Holder, Reach, Reason};
use crate::model::accounts::{Account, Safeguards};
use crate::model::rate_limits::RateLimit;
use crate::model::roles::built_in_permissions;
use crate::model::sign_in::Proofs;
use crate::model::{Policy, Timestamp};

/// The defaults let in whoever the first release did.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EntryPolicy {
    pub sign_up: SignUpPolicy,
    pub second_factor: FactorRule,
    pub strict: bool,
    /// Whether a code or a link by mail signs people in.
    pub email_sign_in: bool,
    /// Wrong passwords that one client may send, whatever the accounts.
    pub login_failures: Option<RateLimit>,
    /// That of the most lenient dialect that is served.
    pub widest_admission: Admission,
}

impl Default for EntryPolicy {
    fn default() -> Self {
        Self {
            sign_up: SignUpPolicy::default(),
            second_factor: FactorRule::default(),
            strict: false,
            email_sign_in: false,
            login_failures: None,
            widest_admission: Admission::AddressOptional,
        }
    }
}

/// Who must have a second factor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FactorRule {
    #[default]
    Nobody,
    /// Anyone who holds a built-in permission.
    Admins,
    Everyone,
}

impl EntryPolicy {
    pub fn demands_second_factor_of(&self, account: &Account) -> bool {
        match self.second_factor {
            _ if self.strict => true,
            FactorRule::Nobody => false,
            FactorRule::Admins => built_in_permissions().any(|(name, _)| account.holds(name)),
            FactorRule::Everyone => true,
        }
    }

    pub(crate) fn safeguards(&self, account: &Account) -> Safeguards {
        Safeguards { requires_factor: self.demands_second_factor_of(account), strict: self.strict }
    }

    /// Whether the owner of `account` can sign in somewhere, if need be after a reset.
    pub(crate) fn lets_in(&self, account: &Account, policy: &Policy) -> bool {
        let has_way_in = account.password.is_some() || account.confirmed_email().is_some();
        has_way_in && account.check_entry(policy, self.widest_admission).is_ok()
    }

    /// Whether a credential that works is enough for a token of this `reach`.
    pub(crate) fn check_holder(
        &self,
        holder: &Holder,
        proofs: &Proofs,
        reach: Reach,
        now: Timestamp,
    ) -> Result<(), Reason> {
        let Credential::Session(session) = &holder.credential else { return Ok(()) };
        match reach {
            _ if self.has_timed_out(session, now) => Err(Reason::Expired),
            Reach::Full | Reach::Application if !self.accepts(&holder.account, proofs) => {
                Err(Reason::ONE_FACTOR)
            }
            Reach::Enrolment if holder.account.has_second_factor() => Err(Reason::Revoked),
            Reach::Full | Reach::Enrolment | Reach::Application => Ok(()),
        }
    }

    /// Whether a session with these `proofs` is enough for `account` as it is now. A factor that
    /// has since been removed no longer counts.
    pub(crate) fn accepts(&self, account: &Account, proofs: &Proofs) -> bool {
        !self.demands_second_factor_of(account) || proofs.are_two_factors_of(account)
    }
}
