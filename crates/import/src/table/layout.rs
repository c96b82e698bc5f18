//! Recognising columns by their names.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use doorward_domain::accounts::AccountId;
use doorward_domain::{FieldProblem, Invalid, Problem};

use super::dates::DateOrder;
use super::doubt::{Neighbours, is_place, seems_about_access};
use super::survey::Survey;
use super::values::bare;
use crate::error::{FileError, unreadable};
use crate::files::rows::{REASON_COLUMN, Row};

/// JSON rows can each bring new names, so the list of unused ones is capped.
const MOST_UNUSED: usize = 100;
const STANDING: [&str; 6] =
    ["banned", "banned_until", "deleted", "is_active", "status", "verified"];
/// Like those, these fields can have any number of columns, which all count.
const LISTS: [&str; 4] = ["groups", "second_factor", "recovery_codes", "links"];

/// A field, as the domain's errors name it, and the headers that mean it: in lower case, with
/// nothing but letters and digits. Where a field has several entries, the first with a value counts.
pub(crate) type Column = (&'static str, &'static [&'static str]);

/// The columns that one kind of table can have.
#[derive(Clone, Default)]
pub(crate) struct Schema {
    /// The first that names a header counts.
    pub(crate) columns: Vec<Column>,
    /// Further fields, for columns that the operator maps.
    pub(crate) mappable: &'static [Column],
    /// How the headers start that seem to decide access, and are known not to.
    pub(crate) harmless: &'static [&'static str],
    /// A file must have one field from each of these groups.
    pub(crate) required: &'static [&'static [&'static str]],
}

/// What the operator says about a file's columns.
#[derive(Debug, Clone, Default)]
pub struct ColumnChoices {
    /// A column, and the field that it means.
    pub map: Vec<(String, String)>,
    pub ignore: Vec<String>,
    pub date_order: Option<DateOrder>,
}

impl ColumnChoices {
    /// Reads `COLUMN=FIELD`.
    pub fn parse_mapping(text: &str) -> Result<(String, String), Problem> {
        let (column, field) =
            text.rsplit_once('=').ok_or(Problem::rule("expected COLUMN=FIELD"))?;
        Ok((column.trim().into(), field.trim().into()))
    }
}

/// How one file's columns map to fields.
#[derive(Clone)]
pub struct Layout {
    schema: Schema,
    pub(super) choices: ColumnChoices,
    meanings: HashMap<String, Meaning>,
    /// The fields that the file has, each with its first column.
    fields: Vec<(&'static str, String)>,
    /// Those of them for which some row has a value.
    pub(super) filled: BTreeSet<&'static str>,
    /// Whether an exporter has put an apostrophe before each text, to keep spreadsheets off it.
    pub(super) has_apostrophes: bool,
    /// The headers of the row that was adopted last.
    adopted: Rc<[String]>,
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
            fields: Vec::new(),
            filled: BTreeSet::new(),
            has_apostrophes: false,
            adopted: Rc::default(),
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
            let header = self.fields.iter().find(|(own, _)| own == field).map(|(_, header)| header);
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
            self.learn(Vec::from_iter(row.named().map(|(header, _)| header)))?;
            self.adopted = row.headers.clone();
        }
        Ok(())
    }

    /// Takes in all of a file's columns, so that a row without one counts as having it blank.
    pub(crate) fn settle(&mut self, survey: &Survey) -> Result<(), FileError> {
        // Django gives groups by their ids.
        for column in survey.columns.iter().filter(|column| !column.has_letters) {
            if self.field_of(&column.header) == Some("groups") {
                self.choices.ignore.push(column.header.clone());
            }
        }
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
        self.fields.extend(self.field_of(header).map(|field| (field, header.into())));
    }

    pub(crate) fn largest_id(&self, survey: &Survey) -> AccountId {
        let ids =
            survey.columns.iter().filter(|column| self.field_of(&column.header) == Some("id"));
        ids.map(|column| column.largest_id).max().unwrap_or(AccountId(0))
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.fields.iter().any(|(own, _)| *own == field)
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
        let spelling = bare(header);
        let mapped = self.choices.map.iter().find(|(column, _)| bare(column) == spelling);
        if let Some(field) = mapped.and_then(|(_, field)| self.field_named(field)) {
            return Meaning::Field { field, rank: 0 };
        }
        let whole = header.rsplit_once('.').map(|(whole, _)| self.meaning_of(whole));
        let column = self.schema.columns.iter().position(|(_, it)| it.contains(&spelling.as_str()));
        match (whole, column) {
            _ if self.ignores(header) => Meaning::Ignored,
            (_, Some(index)) => {
                Meaning::Field { field: self.schema.columns[index].0, rank: index + 1 }
            }
            (Some(Meaning::Ignored), _) => Meaning::Ignored,
            (Some(Meaning::Field { .. } | Meaning::Covered), _) if self.is_nested(header) => {
                Meaning::Covered
            }
            _ => Meaning::Unknown,
        }
    }

    /// A header may have a dot of its own, and then no column holds it.
    fn is_nested(&self, header: &str) -> bool {
        header.split_once('.').is_some_and(|(outermost, _)| self.meanings.contains_key(outermost))
    }

    fn learn(&mut self, headers: Vec<&str>) -> Result<(), FileError> {
        let mut new = Vec::from_iter(headers.iter().filter(|it| !self.meanings.contains_key(**it)));
        new.sort_by_key(|header| header.matches('.').count());
        for header in &new {
            let meaning = self.meaning_of(header);
            self.meanings.insert((**header).into(), meaning);
            if let Meaning::Field { field, .. } = meaning {
                self.fields.push((field, (**header).into()));
            }
        }
        let wholes =
            BTreeSet::from_iter(headers.iter().filter_map(|it| Some(it.rsplit_once('.')?.0)));
        new.retain(|header| {
            !header.is_empty() && **header != REASON_COLUMN && !wholes.contains(**header)
        });
        let neighbours = Neighbours {
            has_standing: STANDING.iter().any(|field| self.has(field)),
            has_place: headers.iter().any(|header| is_place(header)),
        };
        let mut doubted = Vec::new();
        for header in new {
            match self.meaning_of(header) {
                Meaning::Unknown if self.doubts(header, neighbours) => doubted.push(*header),
                Meaning::Unknown | Meaning::Ignored if self.unused.len() < MOST_UNUSED => {
                    self.unused.insert(header.escape_debug().to_string());
                }
                _ => {}
            }
        }
        // So that asking again fails again.
        doubted.iter().for_each(|header| _ = self.meanings.remove(*header));
        if doubted.is_empty() { Ok(()) } else { Err(not_understood(&doubted)) }
    }

    fn doubts(&self, header: &str, neighbours: Neighbours) -> bool {
        let is_harmless = self.schema.harmless.iter().any(|start| bare(header).starts_with(start));
        !is_harmless && seems_about_access(header, neighbours)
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

fn not_understood(headers: &[&str]) -> FileError {
    let names =
        Vec::from_iter(headers.iter().take(MOST_UNUSED).map(|header| format!("{header:?}")));
    let (columns, seem) = if names.len() == 1 { ("column", "seems") } else { ("columns", "seem") };
    unreadable(format!(
        "the {columns} {} {seem} to be about standing or a second factor, and Doorward does not \
         know in what way. Say so with --map COLUMN=FIELD, where FIELD may be banned, \
         banned_until, deleted, is_active, verified, second_factor or totp_secret; or, if a column \
         keeps nobody out, use --ignore COLUMN",
        names.join(", ")
    ))
}
