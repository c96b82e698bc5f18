//! Lines of `name:hash`, as Apache's htpasswd writes them, or of `name:realm:hash` from htdigest.

use super::rows::{Row, Rows};
use super::text::Text;

const HEADERS: [&str; 3] = ["username", "htpasswd_hash", "htpasswd_rest"];
/// /etc/passwd has seven, and /etc/shadow nine, of which some decide access.
const MOST_FIELDS: usize = 6;

pub(super) fn is_htpasswd(sample: &str) -> bool {
    let has_hash = |line: &&str| {
        let mut fields = line.split(':');
        let is_name = |name: &str| !name.is_empty() && !name.contains([',', ';', '\t', '|', '"']);
        let is_hash = |field: &str| {
            let field = field.trim().trim_start_matches(['!', '*']);
            let is_digit = |c: char| c.is_ascii_alphanumeric() || "./".contains(c);
            field.starts_with(['$', '{'])
                || matches!(field.len(), 13 | 32) && field.chars().all(is_digit)
        };
        fields.next().is_some_and(is_name) && fields.take(2).any(is_hash)
    };
    let entries = Vec::from_iter(sample.lines().filter_map(entry));
    entries.first().is_some_and(|first| first.contains(':'))
        && entries.iter().copied().filter(has_hash).count() * 2 >= entries.len()
}

pub(super) fn rows(text: Text) -> Rows {
    text.rows_by_line(|number, line| {
        let line = entry(line)?;
        let defect = match line.split(':').count() {
            1 => Some("the line has no colon between a name and a hash"),
            2..=MOST_FIELDS => None,
            _ => Some("the line has more fields than an htpasswd file, and they may decide access"),
        };
        let cells = line.splitn(3, ':').chain(["", ""]).map(String::from);
        let row = Row::of_pairs(number, HEADERS.map(String::from).into_iter().zip(cells));
        Some(row.written_as(line).with_defect(defect))
    })
}

fn entry(line: &str) -> Option<&str> {
    Some(line.trim()).filter(|line| !line.is_empty() && !line.starts_with('#'))
}
