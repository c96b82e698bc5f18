//! A list of e-mail addresses as people paste it, from a mail program or a spreadsheet's column.

use std::collections::HashSet;

use crate::model::Problem;
use crate::model::accounts::Email;

/// All that Unicode counts as such: a break within a spreadsheet's cell or a Word paragraph too.
const LINE_ENDS: [char; 7] = ['\n', '\r', '\u{B}', '\u{C}', '\u{85}', '\u{2028}', '\u{2029}'];

const QUOTES: [char; 2] = ['"', '\''];

/// One entry as it was written, and the e-mail address in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pasted {
    pub text: String,
    pub email: Result<Email, Problem>,
}

impl Pasted {
    pub const MAX_ENTRIES: usize = 200;

    /// Entries stand on lines of their own, or have commas, semicolons or tabs between them. One that
    /// is no e-mail address is kept, so that its sender can be told. A repeat is left out.
    pub fn list(text: &str) -> Result<Vec<Self>, Problem> {
        let mut seen = HashSet::new();
        let entries =
            text.split(LINE_ENDS).flat_map(split_line).flat_map(split_entry).map(Self::parse);
        let is_new =
            |entry: &Self| entry.email.as_ref().map_or(true, |email| seen.insert(email.folded()));
        match Vec::from_iter(entries.filter(is_new)) {
            entries if entries.is_empty() => Err(Problem::Empty),
            entries if entries.len() > Self::MAX_ENTRIES => Err(Problem::Rule(
                format!("give at most {} e-mail addresses at a time", Self::MAX_ENTRIES).into(),
            )),
            entries => Ok(entries),
        }
    }

    fn parse(text: &str) -> Self {
        let bracketed = text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<'));
        let quoted = || Some(("", text.strip_prefix(QUOTES)?.strip_suffix(QUOTES)?));
        let (name, address) = bracketed.or_else(quoted).unwrap_or(("", text));
        let address = address.strip_prefix("mailto:").unwrap_or(address);
        let email = if names_another_address(name, address) {
            Err(Problem::Rule("give each e-mail address a line of its own".into()))
        } else {
            Email::parse(address)
        };
        Self { text: text.into(), email }
    }
}

/// A comma in a quoted name separates nothing, and a closing `>` ends an entry by itself.
fn split_line(line: &str) -> impl Iterator<Item = &str> {
    const SEPARATORS: [char; 3] = [',', ';', '\t'];
    let line = line.trim_start_matches('\u{FEFF}');
    let mut entries = Vec::new();
    let (mut start, mut is_quoted) = (0, false);
    for (at, c) in line.char_indices() {
        is_quoted ^= c == '"';
        let end = at + c.len_utf8();
        let separates = SEPARATORS.contains(&c)
            && (c == '\t' || !may_be_a_slip(&line[start..at], &line[end..]));
        if !is_quoted && (c == '>' || separates) {
            entries.push(&line[start..end]);
            start = end;
        }
    }
    entries.push(&line[start..]);
    let trimmed = entries.into_iter().map(|entry| entry.trim_end_matches(SEPARATORS).trim());
    trimmed.filter(|entry| !entry.is_empty())
}

/// Whether a comma between these may have been meant for a dot. Splitting `ann,lee@example.com`
/// would invite someone else.
fn may_be_a_slip(before: &str, after: &str) -> bool {
    before.ends_with(char::is_alphanumeric)
        && after.starts_with(char::is_alphanumeric)
        && !before.contains('@')
}

/// Bare e-mail addresses may also have just spaces between them.
fn split_entry(entry: &str) -> Vec<&str> {
    let words = Vec::from_iter(entry.split_whitespace());
    let is_bare = |word: &&str| word.contains('@') && !word.contains(['<', '"']);
    if words.iter().all(is_bare) { words } else { vec![entry] }
}

/// Mail programs repeat the address as the name. Any other one there would be passed over unseen.
fn names_another_address(name: &str, address: &str) -> bool {
    let words = name.split_whitespace().map(|word| word.trim_matches(['"', '\'', '(', ')']));
    words
        .filter(|word| word.len() > 1)
        .any(|word| word.contains('@') && !word.eq_ignore_ascii_case(address))
}
