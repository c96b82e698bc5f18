//! What all text values have in common.

use unicode_normalization::UnicodeNormalization;

use crate::model::Problem;

/// Declares a string that is valid by construction. Each type adds its own `parse`.
macro_rules! text_value {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(String);

        impl $name {
            /// Wraps a value read from storage, which passed the rules of its day.
            pub fn from_stored(text: String) -> Self {
                Self(text)
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

/// Declares an enum whose variants each have a stable name, for storage and the wire.
macro_rules! named_enum {
    (
        $(#[$doc:meta])*
        pub enum $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)+ }
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.name() == name)
            }
        }
    };
}

/// The form in which two texts are equal when they differ only in case or Unicode composition.
///
/// The database compares this form, so that both engines agree whatever their collation.
pub(crate) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    caseless::default_case_fold_str(&text.nfd().collect::<String>()).nfc().collect()
}

pub(crate) fn check_length(text: &str, min: usize, max: usize) -> Result<(), Problem> {
    match text.chars().count() {
        0 if min == 1 => Err(Problem::Empty),
        length if length < min => Err(Problem::TooShort(min)),
        length if length > max => Err(Problem::TooLong(max)),
        _ => Ok(()),
    }
}

/// Trims `text` and requires one printable line of `min` to `max` characters.
pub(crate) fn single_line(text: &str, min: usize, max: usize) -> Result<&str, Problem> {
    let text = text.trim();
    check_length(text, min, max)?;
    if text.chars().any(breaks_layout) {
        return Err(Problem::ControlCharacter);
    }
    Ok(text)
}

/// Control characters, line separators, and the overrides that make text read backwards.
pub(crate) fn breaks_layout(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Whether `text` keeps to the alphabet of URL-safe Base64. It runs on every request, and with no
/// early exit it compiles to vector instructions.
pub(crate) fn is_base64url(text: &str) -> bool {
    text.bytes().fold(true, |all, c| all & (c.is_ascii_alphanumeric() | (c == b'-') | (c == b'_')))
}

/// Whether a spreadsheet might run `cell` instead of showing it. A leading apostrophe stops that.
pub fn could_be_formula(cell: &str) -> bool {
    cell.starts_with(['\t', '\r', '\n'])
        || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
