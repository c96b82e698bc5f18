//! Tables as psql, mysql, sqlite3 and sqlcmd draw them: padded, with no quotes, and with a line of
//! dashes under the header.

use std::rc::Rc;

use super::rows::{Row, Rows};
use super::text::Text;

pub(super) fn rows(text: Text, delimiter: u8, headers: Rc<[String]>) -> Rows {
    text.rows_by_line(move |number, line| {
        let cells = split(line, delimiter);
        let defect = (cells.len() != headers.len()).then_some(
            "the row's cells do not line up with the header, since one is wrapped or holds the \
             separator; export the table as CSV",
        );
        (!is_rule(line)).then(|| Row::new(number, headers.clone(), cells).with_defect(defect))
    })
}

/// A bar counts only between spaces, since ids and lists have bars of their own.
pub(super) fn split(line: &str, delimiter: u8) -> Vec<String> {
    let trimmed = |cell: &str| cell.trim().to_owned();
    if delimiter != b'|' {
        return line.split(delimiter as char).map(trimmed).collect();
    }
    let line =
        format!(" {} ", line.trim_end_matches('\n').replace('│', "|").replace(" | ", "  |  "));
    line.split(" | ").map(trimmed).collect()
}

pub(super) fn is_rule(line: &str) -> bool {
    let is_corner = |c: char| "+|:,; \t\n".contains(c) || ('\u{2500}'..='\u{257F}').contains(&c);
    (line.contains("--") || line.contains("──")) && line.chars().all(|c| c == '-' || is_corner(c))
}

/// As in `(2 rows)`, `(2 rows affected)` and `2 rows in set (0.00 sec)`.
pub(super) fn is_footer(line: &str) -> bool {
    let line = line.trim();
    let after_count = |text: &str| {
        let (count, rest) = text.split_once(' ')?;
        count.parse::<u64>().ok().map(|_| rest.to_owned())
    };
    let is_bracketed =
        line.strip_prefix('(').and_then(after_count).is_some() && line.ends_with(')');
    let is_mysql = |rest: String| rest.starts_with("rows in set") || rest.starts_with("row in set");
    is_bracketed || after_count(line).is_some_and(is_mysql) || line.starts_with("Completion time: ")
}
