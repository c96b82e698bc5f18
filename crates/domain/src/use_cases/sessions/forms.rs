//! Proof that a form came from one of Doorward's own pages.

use crate::model::secrets::{Mac, MacCheck};
use crate::use_cases::Doorward;

impl Doorward {
    /// What a form must carry to show that Doorward gave it to the browser with this `cookie`.
    pub fn form_token(&self, cookie: &str) -> String {
        self.ports.vault.mac(&form_message(cookie)).to_string()
    }

    pub fn is_form_token(&self, cookie: &str, token: &str) -> bool {
        self.ports.vault.check_mac(&form_message(cookie), &Mac::from_stored(token.into()))
            == MacCheck::Valid
    }
}

/// The prefix keeps a chosen cookie from yielding the MAC of anything else, such as an audit entry.
fn form_message(cookie: &str) -> Vec<u8> {
    format!("form/{cookie}").into_bytes()
}
