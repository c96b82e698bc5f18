//! Text that could pass for another, as Unicode's UTS 39 describes it.

use std::iter;

use unicode_normalization::UnicodeNormalization;
use unicode_security::general_security_profile::IdentifierType;
use unicode_security::{GeneralSecurityProfile, MixedScript, skeleton};

use crate::model::{FieldRule, Problem};

pub(crate) fn is_invisible(c: char) -> bool {
    const BRAILLE_BLANK: char = '\u{2800}';
    c == BRAILLE_BLANK || c.identifier_type() == Some(IdentifierType::Default_Ignorable)
}

/// For a name that is being chosen. One that an account already has keeps working.
pub(crate) fn check_distinct(name: &str) -> Result<(), Problem> {
    let has_plain_letter = name.contains(|c: char| c.is_ascii_alphabetic());
    let is_disguise = |c| is_styled_ascii(c) || has_plain_letter && is_rare_twin_of_ascii(c);
    if name.contains(is_invisible) {
        Err(FieldRule::Invisible.broken())
    } else if mixes_scripts(name) || name.contains(is_disguise) {
        Err(FieldRule::Lookalike.broken())
    } else {
        Ok(())
    }
}

/// The standard's "highly restrictive" level: one script, or Latin beside Chinese, Japanese or Korean.
fn mixes_scripts(name: &str) -> bool {
    if name.is_single_script() {
        return false;
    }
    let is_latin = |c: &char| format!("a{c}").is_single_script();
    let rest = String::from_iter(name.chars().filter(|c| !is_latin(c))).resolve_script_set();
    !(rest.hanb || rest.jpan || rest.kore)
}

/// Such as a full-width or a mathematical `a`.
fn is_styled_ascii(c: char) -> bool {
    !c.is_ascii() && iter::once(c).nfkc().all(|plain| plain.is_ascii())
}

/// Such as the phonetic `ɑ`, but not the Turkish `ı`, which is in everyday use.
fn is_rare_twin_of_ascii(c: char) -> bool {
    !c.is_ascii() && !c.identifier_allowed() && skeleton(&c.to_string()).all(|twin| twin.is_ascii())
}
