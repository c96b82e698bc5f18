//! Telling from its content what a file is.

use super::error::{ImportError, InFile};
use super::join;
use crate::files::InputFile;
use crate::people::COLUMNS;
use crate::sources::{self, Companion, Source, Table, plain};
use crate::table::{ColumnChoices, Layout, Schema, Survey};

/// A file of rows.
pub(super) struct Surveyed<'a> {
    pub(super) file: &'a InputFile,
    /// For a companion of keys and values, of its keys.
    pub(super) survey: Survey,
    has_passwords: bool,
    /// The source whose table of people this could be.
    pub(super) people_of: Option<&'static Source>,
    pub(super) companion: Option<(&'static Source, &'static Companion)>,
}

impl<'a> Surveyed<'a> {
    pub(super) fn of(
        file: &'a InputFile,
        finder: &Layout,
        choices: &ColumnChoices,
        on_row: &mut dyn FnMut(),
    ) -> Result<Self, ImportError> {
        let survey = Survey::of(file.rows(finder).in_file(file)?, on_row).in_file(file)?;
        let companion = sources::ALL.into_iter().find_map(|source| {
            let mut companions = source.companions.iter();
            Some((source, companions.find(|companion| (companion.table.recognises)(&survey))?))
        });
        let plain = Layout::new(schema(&plain::SOURCE.people), choices.clone());
        let is_plain = companion.is_none()
            && (survey.rows == 0 || plain.fits(&Vec::from_iter(survey.headers())));
        let people_of = sources::ALL.into_iter().find(|source| (source.people.recognises)(&survey));
        let has_passwords =
            survey.headers().any(|header| plain.field_of(header) == Some("password"));
        let survey = match companion.filter(|(_, companion)| companion.pivot.is_some()) {
            Some((_, companion)) => {
                Survey::of(join::rows(file, finder, companion).in_file(file)?, on_row)
                    .in_file(file)?
            }
            None => survey,
        };
        Ok(Self {
            file,
            has_passwords,
            people_of: people_of.or(is_plain.then_some(&plain::SOURCE)),
            companion,
            survey,
        })
    }
}

/// Of the files that hold people, the one that is least like a companion.
pub(super) fn take_people<'a>(
    tables: &mut Vec<Surveyed<'a>>,
    files: &[InputFile],
) -> Result<Surveyed<'a>, ImportError> {
    let candidates = tables.iter().enumerate().filter(|(_, table)| table.people_of.is_some());
    if let Some((index, _)) = candidates.min_by_key(|(_, table)| {
        let is_plain = table.people_of.is_some_and(Source::is_plain);
        (table.companion.is_some(), is_plain, table.survey.has("userid"), !table.has_passwords)
    }) {
        return Ok(tables.remove(index));
    }
    let what = match tables.first().map(|table| table.companion) {
        Some(Some((source, companion))) => {
            format!("it is from {}: {}", source.name, companion.name)
        }
        Some(None) => "it has no column email or username".into(),
        None => "it has secrets".into(),
    };
    let file = tables.first().map(|table| table.file).or(files.first());
    Err(ImportError::File {
        file: file.map(InputFile::name).unwrap_or_default(),
        reason: format!(
            "this file holds no people, since {what}; give it with --with beside one that does"
        ),
    })
}

pub(super) fn schema(people: &Table) -> Schema {
    Schema {
        columns: [people.columns, COLUMNS].concat(),
        mappable: COLUMNS,
        harmless: people.harmless,
        suspect: &[],
        required: &[&["email", "username"]],
    }
}

pub(super) fn finder(choices: &ColumnChoices) -> Layout {
    let people = sources::ALL.iter().flat_map(|source| source.people.columns);
    let columns = [plain::COMPANION.table.columns, COLUMNS].into_iter().flatten().chain(people);
    let required: &[&[&str]] = &[&["email", "username", "user_id"]];
    let schema = Schema { columns: columns.copied().collect(), required, ..Schema::default() };
    // The header is the same line whatever is ignored in it.
    Layout::new(schema, ColumnChoices { ignore: Vec::new(), ..choices.clone() })
}
