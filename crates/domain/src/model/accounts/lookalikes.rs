//! Text that could pass for another, as Unicode's UTS 39 describes it.

use std::iter;

use unicode_normalization::UnicodeNormalization;
use unicode_security::general_security_profile::IdentifierType;
use unicode_security::{GeneralSecurityProfile, MixedScript, skeleton};

use crate::model::{FieldRule, Problem};

pub(crate) fn is_invisible(c: char) -> bool {
    // The Braille blank and the object replacement character are symbols that show nothing.
    matches!(c, '\u{2800}' | '\u{FFFC}')
        || c.identifier_type() == Some(IdentifierType::Default_Ignorable)
}

/// For a name that is being chosen. One that an account already has keeps working.
pub(crate) fn check_distinct(name: &str) -> Result<(), Problem> {
    let has_plain_letter = name.contains(|c: char| c.is_ascii_alphabetic());
    let is_disguise = |c| is_styled_ascii(c) || has_plain_letter && is_rare_twin_of_ascii(c);
    if name.contains(is_invisible) || has_hidden_dot(name) {
        Err(FieldRule::Invisible.broken())
    } else if mixes_scripts(name) || name.contains(is_disguise) {
        Err(FieldRule::Lookalike.broken())
    } else {
        Ok(())
    }
}

/// A dot above falls on the one that `i` has already, and makes an `i` of the dotless `ı`.
fn has_hidden_dot(name: &str) -> bool {
    ["i", "j", "ı", "ȷ"].iter().any(|letter| name.contains(&format!("{letter}\u{307}")))
}

/// The standard's "highly restrictive" level: one script, or Latin beside Chinese, Japanese or Korean.
fn mixes_scripts(name: &str) -> bool {
    if name.is_single_script() {
        return false;
    }
    let is_latin = |c: &char| format!("a{c}").is_single_script();
    let rest = String::from_iter(name.chars().filter(|c| !is_latin(c)));
    let scripts = rest.resolve_script_set();
    !(scripts.hanb || scripts.jpan || scripts.kore) || rest.contains(looks_alphanumeric)
}

/// Such as a full-width or a mathematical `a`.
fn is_styled_ascii(c: char) -> bool {
    !c.is_ascii() && iter::once(c).nfkc().all(|plain| plain.is_ascii())
}

/// Such as the phonetic `ɑ`, but not the Turkish `ı`, which is in everyday use.
fn is_rare_twin_of_ascii(c: char) -> bool {
    let is_technical = c.is_alphabetic() && c.identifier_type() == Some(IdentifierType::Technical);
    is_technical || !c.is_ascii() && !c.identifier_allowed() && twins(c).iter().all(char::is_ascii)
}

fn looks_alphanumeric(c: char) -> bool {
    twins(c).iter().all(char::is_ascii_alphanumeric)
}

/// What `c` can be mistaken for.
fn twins(c: char) -> Vec<char> {
    skeleton(&c.to_string()).collect()
}
