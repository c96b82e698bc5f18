//! Whether someone was let in. Any one column can keep them out.

use chrono::Datelike;
use doorward_domain::{Invalid, Problem, Timestamp};

use super::Draft;
use crate::table::Cells;
use crate::table::values::{boolean, is_set};

/// Systems write "for good" as the last year that they can store, or nearly.
const NEVER_YEAR: i32 = 9000;

pub(super) fn read(cells: &Cells, draft: &mut Draft) -> Result<(), Invalid> {
    let statuses = cells.each("status", is_active_status)?;
    let is_active = cells.all_hold("is_active")? && !statuses.contains(&false);
    draft.person.account.disabled |= cells.is_set("banned")? || !is_active;
    draft.person.is_deleted |= cells.is_set("deleted")?;
    draft.ban_until(cells, "banned_until")?;
    // A time of zero is how some programs write that there is none.
    let is_verified = |text: &str| Ok(is_set(text)? && !text.starts_with("1970-01-01"));
    for is_verified in cells.each("verified", |text| text.map_or(Ok(false), is_verified))? {
        draft.verify(is_verified);
    }
    Ok(())
}

impl Draft {
    /// Reads the end of a ban from `field`. A blank cell bans nobody.
    pub(crate) fn ban_until(&mut self, cells: &Cells, field: &str) -> Result<(), Invalid> {
        let end = |text: &str| match boolean(text) {
            Ok(is_banned) => Ok(is_banned.then_some(Timestamp::MAX_UTC)),
            Err(_) if text == "infinity" => Ok(Some(Timestamp::MAX_UTC)),
            Err(_) => cells.parse_time(text),
        };
        match cells.each(field, |text| text.map_or(Ok(None), end))?.into_iter().flatten().max() {
            Some(end) if end.year() >= NEVER_YEAR => self.person.account.disabled = true,
            end => self.person.banned_until = self.person.banned_until.max(end),
        }
        Ok(())
    }
}

fn is_active_status(text: Option<&str>) -> Result<bool, Problem> {
    match text.unwrap_or_default().to_lowercase().as_str() {
        "active" | "enabled" => Ok(true),
        "inactive" | "disabled" | "banned" | "blocked" | "suspended" | "deactivated" | "locked"
        | "deleted" => Ok(false),
        other => boolean(other).map_err(|_| {
            Problem::Rule(format!("expected active or inactive, found {other:?}").into())
        }),
    }
}
