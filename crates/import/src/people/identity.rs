//! Who someone is: their ids, names and dates.

use doorward_domain::accounts::{AccountId, PersonName, PhoneNumber};
use doorward_domain::{Invalid, Problem, parse_fields};
use serde_json::{Map, Value};

use super::Draft;
use crate::table::Cells;
use crate::table::values::{bare, source_id};

const NAMES: &str = "names that are not valid here";
/// What follows a comma without being a first name.
const SUFFIXES: [&str; 13] =
    ["jr", "sr", "ii", "iii", "iv", "phd", "md", "esq", "mba", "inc", "llc", "ltd", "gmbh"];

pub(super) fn read(cells: &Cells, draft: &mut Draft) -> Result<(), Invalid> {
    let has_parts = cells.get("first_name").or(cells.get("last_name")).is_some();
    let uuid = |text: &str| text.parse().map_err(|_| Problem::rule("this is not a UUID"));
    let phone_number = cells.parse("phone_number", PhoneNumber::parse);
    parse_fields! {
        id = cells.parse("id", source_id),
        uuid = cells.parse("uuid", uuid),
        first_name = draft.detail(cells.parse("first_name", PersonName::parse), NAMES),
        last_name = draft.detail(cells.parse("last_name", PersonName::parse), NAMES),
        name = if has_parts { Ok(None) } else { draft.detail(cells.parse("name", split), NAMES) },
        phone_number = draft.detail(phone_number, "phone numbers that are not valid here"),
        created_at = cells.time("created_at"),
        last_login = cells.time("last_login"),
    }
    let shown = cells.parse("display_name", split).ok().flatten();
    if name.is_none() && !has_parts && shown.is_none() && cells.has_any("display_name") {
        draft.leave_behind(NAMES);
    }
    let name = name.or(shown.filter(|_| !has_parts));
    let account = &mut draft.person.account;
    (account.first_name, account.last_name) =
        name.unwrap_or((first_name.unwrap_or_default(), last_name.unwrap_or_default()));
    account.id = AccountId(id.as_ref().and_then(|id| id.parse().ok()).unwrap_or(0));
    account.uuid = uuid.or_else(|| id.as_ref()?.parse().ok()).unwrap_or_default();
    account.profile.phone_number = phone_number;
    account.created_at = created_at.unwrap_or(account.created_at);
    account.last_login_at = last_login;
    if id.is_some() && account.id.0 == 0 && account.uuid.is_nil() {
        draft.leave_behind("ids that are neither a number nor a UUID");
    }
    draft.keys.extend(id.clone());
    draft.person.source_id = id;
    Ok(())
}

/// `Ada Quill`, `Quill, Ada` or `{"first": "Ada", "last": "Quill"}`.
fn split(name: &str) -> Result<(PersonName, PersonName), Problem> {
    let parts = |first: &str, last: &str| Ok((PersonName::parse(first)?, PersonName::parse(last)?));
    if let Ok(object) = serde_json::from_str::<Map<String, Value>>(name) {
        let member = |keys: &[&str]| {
            let named =
                object.iter().find(|(key, _)| keys.contains(&bare(key).trim_end_matches("name")));
            named.and_then(|(_, value)| value.as_str())
        };
        return match (member(&["first", "given"]), member(&["last", "family", "sur"])) {
            (None, None) if object.values().all(Value::is_null) => Ok(Default::default()),
            (None, None) => member(&["full", "formatted"]).map_or(
                Err(Problem::rule("expected a name, or its first and last part")),
                PersonName::split,
            ),
            (first, last) => parts(first.unwrap_or_default(), last.unwrap_or_default()),
        };
    }
    let name = &name.replace('\u{A0}', " ");
    match Vec::from_iter(name.split(','))[..] {
        [last, first] if !is_suffix(first.trim(), last) => parts(first, last),
        _ => PersonName::split(name),
    }
}

/// Titles like `CEO` are in capitals, where the rest of the name is not.
fn is_suffix(text: &str, rest: &str) -> bool {
    let is_title = text.len() <= 4
        && !text.contains(char::is_lowercase)
        && rest.contains(char::is_lowercase)
        && rest.contains(' ');
    is_title || SUFFIXES.contains(&bare(text).as_str())
}
