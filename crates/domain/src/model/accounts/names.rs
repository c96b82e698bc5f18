//! What an account is called.

use email_address::{EmailAddress, Options};
use unicode_normalization::UnicodeNormalization;

use super::is_invisible;
use crate::model::text::{check_length, fold, single_line};
use crate::model::{FieldRule, Problem};

text_value! {
    /// An e-mail address, spelled as its owner gave it.
    Email
}

impl Email {
    /// The longest address that fits an SMTP path (RFC 5321).
    pub const MAX_LENGTH: usize = 254;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 0, Self::MAX_LENGTH)?;
        let options =
            Options::default().with_required_tld().without_domain_literal().without_display_text();
        // Quoted local parts are legal, but mail systems disagree on where such an address ends.
        let plain = !text.contains(|c: char| c == '"' || c.is_whitespace() || is_deceptive(c));
        // Mail programs decode `=?utf-8?q?…?=` in a header, and would show another address.
        let is_encoded = text.split_once("=?").is_some_and(|(_, rest)| rest.contains("?="));
        let plain = plain && !is_encoded && !text.contains(is_invisible);
        match with_ascii_domain(text)
            .map(|as_sent| EmailAddress::parse_with_options(&as_sent, options))
        {
            Some(Ok(_)) if plain => Ok(Self(text.into())),
            _ => Err(Problem::NotAnEmail),
        }
    }

    /// With its domain in Punycode, an address needs SMTPUTF8 only if its local part does.
    pub fn for_delivery(&self) -> String {
        with_ascii_domain(&self.0).filter(|_| !self.0.is_ascii()).unwrap_or_else(|| self.0.clone())
    }

    /// The form in which addresses are unique and compared.
    pub fn folded(&self) -> String {
        fold_address(&self.0)
    }

    /// The form in which addresses are searched.
    pub fn searchable(&self) -> String {
        fold(&self.0)
    }
}

/// One mailbox has one form, however its domain is spelled. The local part only loses its case: full
/// folding would make `ſteve` into `steve`, and let one mailbox's owner block the other's.
fn fold_address(address: &str) -> String {
    let (local, domain) = address.rsplit_once('@').unwrap_or((address, ""));
    let local: String = local.to_lowercase().replace('ς', "σ").nfc().collect();
    format!("{local}@{}", idna::domain_to_ascii(domain).unwrap_or_else(|_| domain.to_lowercase()))
}

fn with_ascii_domain(address: &str) -> Option<String> {
    // The host parser would decode a percent sign, which in an address is just a wrong character.
    let (local, domain) = address.rsplit_once('@').filter(|(_, domain)| !domain.contains('%'))?;
    match url::Host::parse(domain).ok()? {
        url::Host::Domain(ascii) => Some(format!("{local}@{ascii}")),
        url::Host::Ipv4(_) | url::Host::Ipv6(_) => None,
    }
}

/// Characters with which one name could pass for another: those without width, and the Kelvin sign.
fn is_deceptive(c: char) -> bool {
    matches!(c, '\u{212A}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0000}'..='\u{E0FFF}')
        || matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FEFF}')
}

text_value! {
    /// A login name that is not an address.
    Username
}

impl Username {
    pub const MAX_LENGTH: usize = 80;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, Self::MAX_LENGTH)?;
        if text.contains(|c: char| c == '@' || c.is_whitespace() || is_deceptive(c)) {
            return Err(FieldRule::Username.broken());
        }
        Ok(Self(text.into()))
    }

    /// The stricter form: three or more letters and digits, at least one of each, in lower case.
    pub fn parse_alphanumeric(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 3, Self::MAX_LENGTH)?;
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        let letters = text.bytes().filter(u8::is_ascii_alphabetic).count();
        if digits == 0 || letters == 0 || digits + letters != text.len() {
            return Err(Problem::rule("use only letters and numbers, and at least one of each"));
        }
        Ok(Self(text.to_ascii_lowercase()))
    }

    /// Clients and other systems that must give everyone a username often repeat the e-mail address.
    /// That logs in anyway, so the account then gets no username.
    #[doc(hidden)]
    pub fn repeats(username: &str, email: &str) -> bool {
        fold_address(username.trim()) == fold_address(email.trim()) && email.contains('@')
    }

    /// The form in which usernames are unique and compared.
    pub fn folded(&self) -> String {
        fold(&self.0)
    }
}

/// An address or a username as typed at login, folded. It need not name any account.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LoginName(String);

impl LoginName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, Email::MAX_LENGTH)?;
        Ok(Self(if text.contains('@') { fold_address(text) } else { fold(text) }))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Only addresses contain `@`, so a name is never both.
    pub fn is_address(&self) -> bool {
        self.0.contains('@')
    }
}

impl From<&Email> for LoginName {
    fn from(email: &Email) -> Self {
        Self(email.folded())
    }
}

impl From<&Username> for LoginName {
    fn from(username: &Username) -> Self {
        Self(username.folded())
    }
}

text_value! {
    /// A first or last name.
    #[derive(Default)]
    PersonName
}

impl PersonName {
    pub const MAX_LENGTH: usize = 100;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 0, Self::MAX_LENGTH)?.into()))
    }

    pub fn parse_required(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 1, Self::MAX_LENGTH)?.into()))
    }

    /// Splits a full name at its last space, so that [`PersonName::join`] restores it exactly.
    pub fn split(full_name: &str) -> Result<(Self, Self), Problem> {
        let full_name = single_line(full_name, 0, Self::MAX_LENGTH)?;
        let (first, last) = full_name.rsplit_once(' ').unwrap_or((full_name, ""));
        Ok((Self(first.into()), Self(last.into())))
    }

    /// Like [`PersonName::split`], for a name of two characters or more.
    pub fn split_required(full_name: &str) -> Result<(Self, Self), Problem> {
        check_length(full_name.trim(), 2, Self::MAX_LENGTH)?;
        Self::split(full_name)
    }

    pub fn join(first: &Self, last: &Self) -> String {
        let gap = if first.0.is_empty() || last.0.is_empty() { "" } else { " " };
        format!("{first}{gap}{last}")
    }

    /// The form in which names are searched.
    pub fn folded(&self) -> String {
        fold(&self.0)
    }
}
