//! What another system kept of a password.

use secrecy::SecretSlice;

use crate::model::Problem;
use crate::model::passwords::{HashProblem, PasswordAttempt};

#[derive(Debug)]
pub enum OldPassword {
    /// A hash, or else perhaps the password itself.
    Unlabelled(PasswordAttempt),
    /// The source or the operator says that this is the password itself.
    Plain(PasswordAttempt),
    /// The source says that this is a hash. Some kinds cannot be checked without a secret.
    Hash { text: PasswordAttempt, secret: Option<SecretSlice<u8>> },
}

/// A way in which other systems hash passwords.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HashKind {
    pub name: &'static str,
    /// So quick to guess at that it must not rest in the database as it is.
    pub is_weak: bool,
    pub needs_secret: bool,
}

/// Whether a value that is no known hash may be taken for the password itself. If it were a hash or
/// a placeholder, that would let in anyone who has seen the old database.
pub(crate) fn check_plain(text: &str, is_allowed: bool) -> Result<(), Problem> {
    let advice = match (looks_typed(text.trim()), is_allowed) {
        (true, true) => return Ok(()),
        (true, false) => "; if it is the password itself, use --plain-passwords",
        (false, _) => ", nor does it look like a password that someone typed; leave it empty",
    };
    Err(Problem::Rule(format!("{}{advice}", HashProblem::UnknownFormat).into()))
}

fn looks_typed(text: &str) -> bool {
    let tells = [has_hex_digest, is_base64_digest, is_marked_hash, is_des_crypt, is_placeholder];
    !tells.iter().any(|tell| tell(text))
}

/// Perhaps beside a salt.
fn has_hex_digest(text: &str) -> bool {
    let is_digest = |run: &str| {
        // MySQL's first hash had only sixteen digits.
        let is_short_one = run == text && run.len() == 16 && changes_of_class(run) > 2;
        is_short_one || run.len() >= 32 && !is_repetitive(run)
    };
    text.split(|c: char| !c.is_ascii_hexdigit()).any(is_digest)
}

fn is_base64_digest(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_alphanumeric() || "+/-_.=".contains(c);
    text.split(|c| !is_digit(c)).any(|run| {
        let is_padded = run.len() >= 24 && run.len() % 4 == 0 && run.ends_with('=');
        // The lengths of 16 bytes, of 20, and of 32 or more. Others are what password managers make.
        let has_length = run.len() == 22 && run.ends_with(['A', 'Q', 'g', 'w'])
            || run.len() == 27
            || run.len() >= 43;
        is_padded || has_length && changes_of_class(run) * 3 > run.len()
    })
}

/// With `$` or `{}` around its algorithm, perhaps after a mark that locks it, or encrypted.
fn is_marked_hash(text: &str) -> bool {
    let text = text.trim_start_matches(['!', '*', '\'']);
    let has_tag = text.starts_with('{') && text.contains('}');
    text.len() >= 20 && (has_tag || text.starts_with('$') && text.matches('$').count() >= 2)
}

/// Its last digit holds only four bits.
fn is_des_crypt(text: &str) -> bool {
    text.len() == 13
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"./".contains(&byte))
        && text.ends_with(|last| ".26AEIMQUYcgkosw".contains(last))
        && changes_of_class(text) >= 6
}

/// What a spreadsheet makes of a formula or a long number, or an exporter of a value that it hides.
fn is_placeholder(text: &str) -> bool {
    const HIDDEN: [&str; 9] = [
        "redacted",
        "filtered",
        "hidden",
        "encrypted",
        "object object",
        "n/a",
        "nan",
        "none",
        "undefined",
    ];
    const UNAVAILABLE: [&str; 8] = ["N/A", "NV", "N/D", "N/B", "I/T", "Н/Д", "YOK", "HIÁNYZIK"];
    let is_error = text.strip_prefix('#').is_some_and(|name| {
        let is_shouted = !name.contains(char::is_lowercase) && name.ends_with(['!', '?']);
        UNAVAILABLE.contains(&name) || is_shouted && !name.contains(|c| matches!(c, '1'..='9'))
    });
    let is_rounded = text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok();
    let is_mask = !text.contains(char::is_alphanumeric) && is_repetitive(text) || text == "x";
    let word = text.trim_matches(['[', ']', '<', '>', '(', ')', '*']).to_lowercase();
    let is_stand_in =
        ["[BLOB", "Err:5", "System.Byte["].iter().any(|start| text.starts_with(start));
    is_error || is_stand_in || is_rounded || is_mask || HIDDEN.contains(&word.as_str())
}

fn is_repetitive(text: &str) -> bool {
    text.chars().all(|c| text.starts_with(c))
}

/// Random text changes between capitals, small letters and digits far more often than words do.
fn changes_of_class(text: &str) -> usize {
    let class = |byte: &u8| (byte.is_ascii_uppercase(), byte.is_ascii_digit());
    text.as_bytes().windows(2).filter(|pair| class(&pair[0]) != class(&pair[1])).count()
}
