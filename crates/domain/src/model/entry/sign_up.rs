//! Who may make an account for themselves.

use crate::model::access::{Denial, Requirement};
use crate::model::accounts::Email;
use crate::model::{FieldRule, Invalid, Problem};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SignUpPolicy {
    pub enabled: bool,
    /// Empty allows any domain.
    pub domains: Vec<MailDomain>,
}

impl Default for SignUpPolicy {
    fn default() -> Self {
        Self { enabled: true, domains: Vec::new() }
    }
}

impl SignUpPolicy {
    pub fn require_open(&self) -> Result<(), Denial> {
        if self.enabled { Ok(()) } else { Err(Requirement::OpenSignUp.unmet()) }
    }

    /// For an e-mail address that people give themselves. Admins are not bound by the domains.
    pub(crate) fn check_address(&self, email: Option<&Email>) -> Result<(), Invalid> {
        let broken = match email {
            _ if self.domains.is_empty() => return Ok(()),
            Some(email) if self.domains.iter().any(|domain| domain.has(email)) => return Ok(()),
            Some(_) => FieldRule::AllowedDomain,
            None => FieldRule::AddressRequired,
        };
        Err(broken.broken().at("email"))
    }
}

text_value! {
    /// What follows the `@` of an e-mail address, in lower case and Punycode.
    MailDomain
}

impl MailDomain {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = text.trim();
        let example = Email::parse(&format!("a@{}", text.strip_prefix('@').unwrap_or(text)))?;
        match example.folded().strip_prefix("a@") {
            Some(domain) if !domain.contains(['*', '@']) => Ok(Self(domain.into())),
            _ => Err(Problem::NotAnEmail),
        }
    }

    fn has(&self, email: &Email) -> bool {
        // Mail servers pass `a%other.example@domain` and `other.example!a@domain` on to the other host.
        let is_local = |mailbox: &str| !mailbox.contains(['%', '!']);
        let folded = email.folded();
        folded
            .rsplit_once('@')
            .is_some_and(|(mailbox, domain)| domain == self.0 && is_local(mailbox))
    }
}
