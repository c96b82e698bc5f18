//! The systems whose exports are recognised, one to a module.
//!
//! A source says how to tell its tables, which columns they have beyond the usual ones, and what
//! those mean. To add one, write such a module with its tests, and name it in [`ALL`].

mod aspnet;
mod auth0;
mod authelia;
mod better_auth;
mod clerk;
mod devise;
mod firebase;
mod htpasswd;
mod keycloak;
mod kratos;
mod laravel;
pub(crate) mod plain;
mod pocketbase;
mod supabase;
#[cfg(test)]
pub(crate) mod testing;
mod wordpress;

use doorward_domain::Invalid;
use serde_json::Value;

use crate::parameters::{Parameter, Parameters};
use crate::people::{Draft, Strictness};
use crate::table::values::source_id;
use crate::table::{Cells, Column, Layout, Survey};

/// The first that recognises a file is its source.
pub(crate) const ALL: [&Source; 14] = [
    &htpasswd::SOURCE,
    &authelia::SOURCE,
    &keycloak::SOURCE,
    &kratos::SOURCE,
    &firebase::SOURCE,
    &supabase::SOURCE,
    &clerk::SOURCE,
    &auth0::SOURCE,
    &pocketbase::SOURCE,
    &wordpress::SOURCE,
    &aspnet::SOURCE,
    &devise::SOURCE,
    &laravel::SOURCE,
    &better_auth::SOURCE,
];

pub(crate) struct Source {
    pub(crate) name: &'static str,
    pub(crate) strictness: Strictness,
    pub(crate) people: Table,
    /// See [`Draft::may_lack_email`].
    pub(crate) may_lack_email: bool,
    /// Columns that the system leaves out where they would be false.
    pub(crate) implied: &'static [&'static str],
    pub(crate) companions: &'static [Companion],
    pub(crate) parameters: &'static [Parameter],
    /// Warns of what the files cannot tell, or says why they will not do.
    pub(crate) review: fn(&Given) -> Result<Vec<&'static str>, &'static str>,
}

pub(crate) struct Table {
    pub(crate) recognises: fn(&Survey) -> bool,
    /// They come before the usual columns, which only a table of people has.
    pub(crate) columns: &'static [Column],
    /// How the headers start that seem to decide access, and do not.
    pub(crate) harmless: &'static [&'static str],
    /// Runs after the usual fields have been read.
    pub(crate) read: fn(&Cells, &mut Draft, &Parameters) -> Result<(), Invalid>,
}

/// A table whose rows each say more about one person.
pub(crate) struct Companion {
    pub(crate) name: &'static str,
    pub(crate) table: Table,
    /// One of that person's [`Draft::keys`].
    pub(crate) owner: fn(&Cells) -> Option<String>,
    /// For a table of keys and values: the headers of those two. Each key then counts as a column.
    pub(crate) pivot: Option<(&'static str, &'static str)>,
}

/// What an import has been given.
pub(crate) struct Given<'a> {
    pub(crate) survey: &'a Survey,
    pub(crate) layout: &'a Layout,
    pub(crate) companions: Vec<&'static str>,
    pub(crate) parameters: &'a Parameters,
}

impl Source {
    const DEFAULT: Self = Self {
        name: "",
        strictness: Strictness::Lenient,
        people: Table::DEFAULT,
        may_lack_email: false,
        implied: &[],
        companions: &[],
        parameters: &[],
        review: |_| Ok(Vec::new()),
    };

    pub(crate) fn is_plain(&self) -> bool {
        self.name == plain::SOURCE.name
    }
}

impl Table {
    const DEFAULT: Self =
        Self { recognises: |_| false, columns: &[], harmless: &[], read: |_, _, _| Ok(()) };
}

impl Companion {
    /// Its owner is in the field `user_id`.
    const DEFAULT: Self = Self {
        name: "",
        table: Table::DEFAULT,
        owner: |cells| source_id(cells.get("user_id")?).ok(),
        pivot: None,
    };
}

impl Given<'_> {
    fn has(&self, companion: &Companion) -> bool {
        self.companions.contains(&companion.name)
    }
}

const USER_ID: Column = ("user_id", &["userid"]);

/// The warnings whose condition holds.
fn warnings<const N: usize>(
    all: [(bool, &'static str); N],
) -> Result<Vec<&'static str>, &'static str> {
    Ok(all.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect())
}

/// The items of a JSON array, or none.
fn items(value: &Value) -> impl Iterator<Item = &Value> + Clone {
    value.as_array().into_iter().flatten()
}

/// A string or a number as text. A list stands for its first item.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()).filter(|text| !text.is_empty()),
        Value::Number(number) => Some(number.to_string()),
        Value::Array(items) => text(items.first()?),
        _ => None,
    }
}
