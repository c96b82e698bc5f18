//! The settings that say who gets in.

use anyhow::{Result, bail};
use doorward_domain::access::{Admission, Dialect};
use doorward_domain::accounts::Email;
use doorward_domain::internal::{EntryPolicy, FactorRule, MailDomain, SignUpPolicy};
use doorward_domain::rate_limits::RateLimit;
use secrecy::SecretString;

use super::Settings;

const LOGIN_FAILURES: RateLimit = RateLimit::per_hour(100);

impl Settings {
    pub(crate) fn entry_policy(&self) -> Result<EntryPolicy> {
        let login_failures =
            self.rate_limit("RATE_LIMIT_LOGIN_FAILURES")?.unwrap_or(LOGIN_FAILURES);
        let strict = self.switch("STRICT", false)?;
        let mut admissions = self.dialects()?.into_iter().map(Dialect::admission);
        Ok(EntryPolicy {
            sign_up: self.sign_up()?,
            second_factor: self.factor_rule()?.unwrap_or_default(),
            strict,
            email_sign_in: self.switch("EMAIL_SIGN_IN_ENABLED", false)?,
            login_failures: (self.switch("RATE_LIMIT_ENABLED", true)? || strict)
                .then_some(login_failures),
            widest_admission: admissions
                .find(|each| *each != Admission::Full)
                .unwrap_or(Admission::Full),
        })
    }

    pub(crate) fn first_admin(&self) -> Result<Option<(Email, SecretString)>> {
        let email = self.get("ADMIN_EMAIL", "an e-mail address", |text| Email::parse(text).ok())?;
        match (email, self.secret("ADMIN_PASSWORD")) {
            (Some(email), Some(password)) => Ok(Some((email, password))),
            (None, None) => Ok(None),
            _ => bail!("ADMIN_EMAIL and ADMIN_PASSWORD go together; set both or neither"),
        }
    }

    pub(super) fn factor_rule(&self) -> Result<Option<FactorRule>> {
        let rules = [
            ("none", FactorRule::Nobody),
            ("admins", FactorRule::Admins),
            ("all", FactorRule::Everyone),
        ];
        self.one_of("REQUIRE_SECOND_FACTOR", &rules)
    }

    fn sign_up(&self) -> Result<SignUpPolicy> {
        let allowed = "exact domains like example.com, with commas between";
        let domains = self.list("SIGN_UP_DOMAINS", allowed, |text| MailDomain::parse(text).ok())?;
        // `none` may be meant as "nobody", and an empty list would let in everybody.
        if domains.as_ref().is_some_and(Vec::is_empty) {
            let allowed = format!("{allowed}, or SIGN_UP_ENABLED=false to close sign-up");
            return Err(self.bad("SIGN_UP_DOMAINS", &allowed));
        }
        Ok(SignUpPolicy {
            enabled: self.switch("SIGN_UP_ENABLED", true)?,
            domains: domains.unwrap_or_default(),
        })
    }
}
