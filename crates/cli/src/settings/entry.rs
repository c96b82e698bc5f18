//! The settings that say who gets in.

use anyhow::Result;
use doorward_domain::internal::{EntryPolicy, MailDomain, SignUpPolicy};

use super::Settings;

impl Settings {
    pub(crate) fn entry_policy(&self) -> Result<EntryPolicy> {
        Ok(EntryPolicy { sign_up: self.sign_up()? })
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
