//! Second factors. Doorward keeps one authenticator for each account.

use std::collections::HashMap;

use data_encoding::Specification;
use doorward_domain::Invalid;
use doorward_domain::internal::{Authenticator, CodeAlgorithm, CodeParameters, OldFactor};

use crate::table::Cells;
use crate::table::values::{bare, is_set};

pub(crate) const NO_SECRET: &str = "its secret is not in the files";
pub(crate) const SECURITY_KEY: &str = "it is a security key";
pub(crate) const OTHER_KIND: &str = "it is of another kind than an authenticator app";
/// What is left behind of a set-up that was never finished.
pub(crate) const NOT_TURNED_ON: &str = "second factors that were not turned on";
const UNREADABLE: &str = "its secret is encrypted, or not in Base32";
const UNUSUAL: &str = "its algorithm, digits, period or length of secret are not supported";

/// An authenticator, or why there is none to be had.
pub(crate) type Found = Result<Authenticator, &'static str>;

#[derive(Default)]
pub(crate) struct Factors {
    /// `Some(false)` if the source says that a secret is left from a set-up that was never finished.
    is_on: Option<bool>,
    found: Vec<Found>,
    has_recovery_codes: bool,
}

/// How codes are made, as a source writes it. What it leaves out is as usual.
#[derive(Default)]
pub(crate) struct Written<'a> {
    pub(crate) algorithm: Option<&'a str>,
    pub(crate) digits: Option<&'a str>,
    pub(crate) period: Option<&'a str>,
}

impl Factors {
    pub(super) fn read(&mut self, cells: &Cells) -> Result<(), Invalid> {
        for is_on in cells.each("second_factor", |text| text.map(is_set).transpose())? {
            self.is_on = self.is_on.max(is_on);
        }
        cells.require_reach("totp_secret")?;
        let secret = cells.get("totp_secret");
        self.found.extend(secret.map(|secret| from_text(secret, &Written::of(cells))));
        self.has_recovery_codes |= cells.has_any("recovery_codes");
        Ok(())
    }

    pub(crate) fn add(&mut self, found: Found) {
        self.found.push(found);
    }

    pub(crate) fn add_recovery_codes(&mut self) {
        self.has_recovery_codes = true;
    }

    /// One source's word that the factor is on outweighs another's that it is off.
    pub(crate) fn switch(&mut self, is_on: bool) {
        self.is_on = self.is_on.max(Some(is_on));
    }

    /// One authenticator is enough: having fewer factors than before lets nobody else in.
    pub(super) fn finish(self, left_behind: &mut Vec<&'static str>) -> Option<OldFactor> {
        let mut note = |applies: bool, what| left_behind.extend(applies.then_some(what));
        if self.is_on == Some(false) {
            note(!self.found.is_empty(), NOT_TURNED_ON);
            return None;
        }
        let count = self.found.len();
        let first = self.found.into_iter().min_by_key(Result::is_err);
        let is_carried = matches!(first, Some(Ok(_)));
        note(is_carried && count > 1, "further second factors, beside an authenticator");
        note(is_carried && self.has_recovery_codes, "sets of recovery codes");
        let is_on = self.is_on.is_some() || self.has_recovery_codes;
        let factor = first.or(is_on.then_some(Err(NO_SECRET)));
        factor.map(|found| found.map_or_else(OldFactor::Stranded, OldFactor::Authenticator))
    }
}

impl<'a> Written<'a> {
    pub(crate) fn of(cells: &Cells<'a>) -> Self {
        Self {
            algorithm: cells.get("totp_algorithm"),
            digits: cells.get("totp_digits"),
            period: cells.get("totp_period"),
        }
    }

    fn parameters(&self) -> Option<CodeParameters> {
        let usual = CodeParameters::default();
        let algorithm = |name| CodeAlgorithm::named(&bare(name).replace("hmac", "").to_uppercase());
        Some(CodeParameters {
            algorithm: self.algorithm.map_or(Some(usual.algorithm), algorithm)?,
            digits: self.digits.map_or(Ok(usual.digits), str::parse).ok()?,
            period_seconds: self.period.map_or(Ok(usual.period_seconds), str::parse).ok()?,
        })
    }
}

/// From Base32, or from an `otpauth://` URI with parameters of its own.
pub(crate) fn from_text(secret: &str, written: &Written) -> Found {
    let Some(uri) = url::Url::parse(secret).ok().filter(|uri| uri.scheme() == "otpauth") else {
        return from_key(base32(secret).ok_or(UNREADABLE)?, written);
    };
    if uri.host_str() != Some("totp") {
        return Err(OTHER_KIND);
    }
    let query = HashMap::<_, _>::from_iter(uri.query_pairs());
    let get = |name| query.get(name).map(|value| &**value);
    let written =
        Written { algorithm: get("algorithm"), digits: get("digits"), period: get("period") };
    from_key(get("secret").and_then(base32).ok_or(UNREADABLE)?, &written)
}

pub(crate) fn from_key(key: Vec<u8>, written: &Written) -> Found {
    Authenticator::new(key, written.parameters().ok_or(UNUSUAL)?).map_err(|_| UNUSUAL)
}

/// Text in both cases is Base64, of which a few values would decode by chance.
fn base32(text: &str) -> Option<Vec<u8>> {
    if text.contains(char::is_uppercase) && text.contains(char::is_lowercase) {
        return None;
    }
    let mut base32 = Specification::new();
    base32.symbols.push_str("ABCDEFGHIJKLMNOPQRSTUVWXYZ234567");
    // Many generators draw digits and not bytes, so their last digit has bits to spare.
    base32.check_trailing_bits = false;
    let mut digits = text.replace([' ', '='], "").to_ascii_uppercase().into_bytes();
    if matches!(digits.len() % 8, 1 | 3 | 6) {
        digits.pop();
    }
    base32.encoding().ok()?.decode(&digits).ok()
}
