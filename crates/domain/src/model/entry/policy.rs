use super::SignUpPolicy;
use crate::model::Policy;
use crate::model::access::Admission;
use crate::model::accounts::Account;
use crate::model::links::Lifetimes;
use crate::model::rate_limits::RateLimit;
use crate::model::roles::Permission;
use crate::model::sign_in::Proofs;

/// The defaults let in whoever the first release did.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EntryPolicy {
    pub sign_up: SignUpPolicy,
    pub second_factor: FactorRule,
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
    pub fn lifetimes(&self) -> Lifetimes {
        Lifetimes::default()
    }

    pub fn demands_second_factor_of(&self, account: &Account) -> bool {
        match self.second_factor {
            FactorRule::Nobody => false,
            FactorRule::Admins => Permission::ALL.iter().any(|each| account.holds(each.name())),
            FactorRule::Everyone => true,
        }
    }

    /// Whether the owner of `account` can sign in somewhere, if need be after a reset.
    pub(crate) fn lets_in(&self, account: &Account, policy: &Policy) -> bool {
        let has_way_in = account.password.is_some() || account.confirmed_email().is_some();
        has_way_in && account.check_entry(policy, self.widest_admission).is_ok()
    }

    /// Whether a session with these `proofs` is enough for `account` as it is now.
    pub(crate) fn accepts(&self, account: &Account, proofs: &Proofs) -> bool {
        !self.demands_second_factor_of(account) || proofs.has_two_factors()
    }
}
