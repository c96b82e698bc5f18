//! Recognising columns by their names.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use doorward_domain::accounts::AccountId;
use doorward_domain::{FieldProblem, Invalid};

use super::doubt::{Neighbours, is_place, not_understood, seems_about_access};
use super::schema::{ColumnChoices, Schema};
use super::survey::Survey;
use super::values::bare;
use crate::error::{FileError, unreadable};
use crate::files::rows::{REASON_COLUMN, Row};

/// JSON rows can each bring new names, so the list of unused ones is capped.
const MOST_UNUSED: usize = 100;
/// Likewise for those whose meaning is remembered.
const MOST_REMEMBERED: usize = 20_000;
/// A longer header, in bytes, is none that is known.
const LONGEST_HEADER: usize = 1000;
const STANDING: [&str; 6] =
    ["banned", "banned_until", "deleted", "is_active", "status", "verified"];
/// Like those, these fields can have any number of columns, which all count.
const LISTS: [&str; 4] = ["groups", "second_factor", "recovery_codes", "links"];

/// How one file's columns map to fields.
#[derive(Clone)]
pub struct Layout {
    schema: Schema,
    pub(super) choices: ColumnChoices,
    meanings: HashMap<String, Meaning>,
    /// The fields that the file has, each with its first column.
    fields: BTreeMap<&'static str, String>,
    /// Those of them for which some row has a value.
    pub(super) filled: BTreeSet<&'static str>,
    /// Whether an exporter has put an apostrophe before each text, to keep spreadsheets off it.
    pub(super) has_apostrophes: bool,
    /// The headers of the row that was adopted last.
    adopted: Rc<[String]>,
    /// Whether a column `state` has a value like `blocked`.
    has_state_of_standing: bool,
    unused: BTreeSet<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Of a field's columns, that with the lowest rank counts.
    Field {
        field: &'static str,
        rank: usize,
    },
    /// A part of a column that is read whole.
    Covered,
    Ignored,
    Unknown,
}

impl Layout {
    pub(crate) fn new(schema: Schema, choices: ColumnChoices) -> Self {
        Self {
            schema,
            choices,
            meanings: HashMap::new(),
            fields: BTreeMap::new(),
            filled: BTreeSet::new(),
            has_apostrophes: false,
            adopted: Rc::default(),
            has_state_of_standing: false,
            unused: BTreeSet::new(),
        }
    }

    /// The columns met so far that nothing is read from.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.unused.iter().map(String::as_str)
    }

    /// What is wrong with a row, under the file's own column names.
    pub fn explain(&self, invalid: &Invalid) -> String {
        let explain = |FieldProblem { field, problem }: &FieldProblem| {
            let header = self.fields.get(field.as_str());
            match header.filter(|header| !header.is_empty() && !self.meanings.contains_key(field)) {
                None if field.is_empty() => problem.to_string(),
                header => format!("column {}: {problem}", header.unwrap_or(field).escape_debug()),
            }
        };
        Vec::from_iter(invalid.0.iter().map(explain)).join("; ")
    }

    /// Takes in a row's headers. Call it before reading the row. It fails on a column that seems to
    /// decide access and is not understood.
    pub fn adopt(&mut self, row: &Row) -> Result<(), FileError> {
        if self.adopted != row.headers {
            self.check_distinct(&row.headers)?;
            self.adopted = row.headers.clone();
        }
        let headers = || row.named().map(|(header, _)| header);
        let is_new = |header| !self.meanings.contains_key(header);
        if headers().any(is_new) { self.learn(headers().collect()) } else { Ok(()) }
    }

    /// Takes in all of a file's columns, so that a row without one counts as having it blank.
    pub(crate) fn settle(&mut self, survey: &Survey) -> Result<(), FileError> {
        // Django gives groups by their ids.
        for column in survey.columns.iter().filter(|column| !column.has_letters) {
            if self.field_of(&column.header) == Some("groups") {
                self.choices.ignore.push(column.header.clone());
            }
        }
        self.has_state_of_standing =
            survey.columns.iter().any(|column| column.is_state_of_standing);
        self.learn(survey.headers().collect())?;
        for column in survey.columns.iter().filter(|column| column.first.is_some()) {
            if let Some(field) = self.field_of(&column.header) {
                self.filled.insert(field);
                self.has_apostrophes |=
                    matches!(field, "id" | "email") && column.is_all_apostrophes;
            }
        }
        Ok(())
    }

    /// For a column that its system leaves out when it is false for everyone.
    pub(crate) fn imply(&mut self, header: &str) {
        if let Some(field) = self.field_of(header) {
            self.fields.entry(field).or_insert(header.into());
        }
    }

    pub(crate) fn largest_id(&self, survey: &Survey) -> AccountId {
        let ids =
            survey.columns.iter().filter(|column| self.field_of(&column.header) == Some("id"));
        ids.map(|column| column.largest_id).max().unwrap_or(AccountId(0))
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.fields.contains_key(field)
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().map(|(field, header)| (*field, header.as_str()))
    }

    pub(crate) fn is_filled(&self, field: &str) -> bool {
        self.filled.contains(field)
    }

    pub(crate) fn ignores(&self, header: &str) -> bool {
        self.choices.ignore.iter().any(|ignored| bare(ignored) == bare(header))
    }

    pub(crate) fn fits<S: AsRef<str>>(&self, headers: &[S]) -> bool {
        let fields = Vec::from_iter(headers.iter().filter_map(|it| self.field_of(it.as_ref())));
        self.schema.required.iter().all(|group| group.iter().any(|field| fields.contains(field)))
    }

    pub(crate) fn count_known(&self, headers: &[String]) -> usize {
        headers.iter().filter_map(|header| self.field_of(header)).count()
    }

    /// Whether an object with this key is one of the file's rows.
    pub(crate) fn tells_a_row(&self, key: &str) -> bool {
        let is_required = |field| self.schema.required.iter().any(|group| group.contains(&field));
        matches!(key, "pk" | "traits" | "passwordHash" | "localId" | "email_addresses")
            || self.field_of(key).is_some_and(is_required)
    }

    pub(crate) fn is_login_name(&self, key: &str) -> bool {
        matches!(self.field_of(key), Some("email" | "username"))
    }

    pub(crate) fn needs(&self) -> String {
        let groups = self.schema.required.iter().map(|group| group.join(" or "));
        Vec::from_iter(groups.map(|group| format!("a column {group}"))).join(" and ")
    }

    pub(crate) fn field_of(&self, header: &str) -> Option<&'static str> {
        if let Meaning::Field { field, .. } = self.meaning_of(header) { Some(field) } else { None }
    }

    /// The field that the operator means by `name`: its own, or that of a column that means it.
    pub(crate) fn field_named(&self, name: &str) -> Option<&'static str> {
        let name = bare(name);
        let columns = || self.schema.mappable.iter().chain(&self.schema.columns);
        let by_name = columns().find(|(field, _)| bare(field) == name);
        let column = by_name.or_else(|| columns().find(|(_, headers)| headers.contains(&&*name)));
        column.map(|(field, _)| *field)
    }

    pub(super) fn meaning_of(&self, header: &str) -> Meaning {
        if let Some(meaning) = self.meanings.get(header) {
            return *meaning;
        }
        if header.len() > LONGEST_HEADER {
            return Meaning::Unknown;
        }
        let spelling = bare(header);
        let mapped = self.choices.map.iter().find(|(column, _)| bare(column) == spelling);
        if let Some(field) = mapped.and_then(|(_, field)| self.field_named(field)) {
            return Meaning::Field { field, rank: 0 };
        }
        let is_field = |whole| matches!(self.meanings.get(whole), Some(Meaning::Field { .. }));
        match self.schema.columns.iter().position(|(_, it)| it.contains(&spelling.as_str())) {
            _ if wholes_of(header).chain([header]).any(|it| self.ignores(it)) => Meaning::Ignored,
            Some(index) => Meaning::Field { field: self.schema.columns[index].0, rank: index + 1 },
            None if wholes_of(header).any(is_field) => Meaning::Covered,
            None => Meaning::Unknown,
        }
    }

    fn learn(&mut self, headers: Vec<&str>) -> Result<(), FileError> {
        let mut new = Vec::from_iter(headers.iter().filter(|it| !self.meanings.contains_key(**it)));
        new.sort_by_key(|header| header.matches('.').count());
        let mut read_in_part = BTreeSet::new();
        for header in &new {
            let meaning = self.meaning_of(header);
            if let Meaning::Field { field, .. } = meaning {
                read_in_part.extend(wholes_of(header));
                self.fields.entry(field).or_insert_with(|| (**header).into());
            }
            if self.meanings.len() < MOST_REMEMBERED {
                self.meanings.insert((**header).into(), meaning);
            }
        }
        new.retain(|it| !it.is_empty() && **it != REASON_COLUMN && !read_in_part.contains(**it));
        let neighbours = Neighbours {
            has_verification: self.has("verified"),
            has_deletion: self.has("deleted"),
            has_ban: ["banned", "banned_until", "is_active", "status"]
                .iter()
                .any(|field| self.has(field)),
            state_is_a_place: !self.has_state_of_standing && headers.iter().any(|it| is_place(it)),
        };
        let wholes = BTreeSet::from_iter(headers.iter().flat_map(|header| wholes_of(header)));
        let mut doubted = Vec::new();
        for header in new {
            match self.meaning_of(header) {
                Meaning::Unknown if self.doubts(header, neighbours) => doubted.push(*header),
                // Its parts are listed.
                _ if wholes.contains(*header) => {}
                Meaning::Unknown | Meaning::Ignored if self.unused.len() < MOST_UNUSED => {
                    self.unused.insert(header.escape_debug().take(200).collect());
                }
                _ => {}
            }
        }
        // So that asking again fails again.
        doubted.iter().for_each(|header| _ = self.meanings.remove(*header));
        if doubted.is_empty() { Ok(()) } else { Err(not_understood(&doubted)) }
    }

    fn doubts(&self, header: &str, neighbours: Neighbours) -> bool {
        let spelling = bare(header);
        let is_harmless = self.schema.harmless.iter().any(|start| spelling.starts_with(start));
        let is_mapped_in_vain = self.choices.map.iter().any(|(column, _)| bare(column) == spelling);
        let is_of_codes = self.has("totp_secret")
            && ["algorithm", "digits", "period", "step"].contains(&&*spelling);
        is_mapped_in_vain
            || is_of_codes
            || self.schema.suspect.contains(&spelling.as_str())
            || !is_harmless && seems_about_access(header, neighbours)
    }

    fn check_distinct(&self, headers: &[String]) -> Result<(), FileError> {
        let mut seen = HashMap::new();
        for header in headers {
            if let Meaning::Field { field, rank } = self.meaning_of(header)
                && !(STANDING.contains(&field) || LISTS.contains(&field))
                && let Some(other) = seen.insert((field, rank), header)
            {
                return Err(unreadable(format!(
                    "the columns {other:?} and {header:?} mean the same; leave one out with --ignore"
                )));
            }
        }
        Ok(())
    }
}

/// The columns that one like `a.b.c` is a part of. No object is unfolded deeper than this looks.
fn wholes_of(header: &str) -> impl Iterator<Item = &str> {
    header.match_indices('.').take(8).map(|(at, _)| &header[..at])
}
