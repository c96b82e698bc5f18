//! Telling from their content what the files are, and how to read each.

use doorward_domain::accounts::AccountId;

use super::error::{ImportError, InFile};
use super::join::{self, Join};
use crate::files::InputFile;
use crate::keys;
use crate::parameters::Parameters;
use crate::people::{self, COLUMNS};
use crate::sources::{self, Companion, Given, Source, Table, plain};
use crate::table::values::bare;
use crate::table::{ColumnChoices, Layout, Schema, Survey};

pub(crate) struct Plan<'a> {
    pub(crate) source: &'static Source,
    pub(super) file: &'a InputFile,
    /// Knows the columns of every source, and so finds the rows of any file.
    pub(super) finder: Layout,
    pub(super) layout: Layout,
    pub(super) joins: Vec<Join<'a>>,
    pub(super) parameters: Parameters,
    pub(super) rows: u64,
    pub(super) largest_id: AccountId,
    pub(crate) warnings: Vec<String>,
    /// The names of the columns of all files.
    headers: Vec<String>,
}

pub(super) struct KeysFile<'a> {
    pub(super) file: &'a InputFile,
    pub(super) layout: Layout,
    pub(super) survey: Survey,
}

impl<'a> KeysFile<'a> {
    pub(super) fn of(file: &'a InputFile, choices: &ColumnChoices) -> Result<Self, ImportError> {
        let mut layout = keys::layout(choices.clone());
        let survey = Survey::of(file.rows(&layout).in_file(file)?, &mut || {}).in_file(file)?;
        layout.settle(&survey).in_file(file)?;
        Ok(Self { file, layout, survey })
    }
}

/// A file of rows.
struct Surveyed<'a> {
    file: &'a InputFile,
    survey: Survey,
    /// The source whose table of people this could be.
    people_of: Option<&'static Source>,
    companion: Option<(&'static Source, &'static Companion)>,
}

impl<'a> Plan<'a> {
    /// `on_row` is told of each row that is read.
    pub(crate) fn of(
        files: &'a [InputFile],
        choices: &ColumnChoices,
        on_row: &mut dyn FnMut(),
    ) -> Result<Self, ImportError> {
        let finder = finder(choices);
        let mut secrets = Vec::new();
        let mut tables = Vec::new();
        for file in files {
            match Parameters::read(file.sample()).in_file(file)? {
                Some(parameters) => secrets.push((file, parameters)),
                None => tables.push(Surveyed::of(file, &finder, choices, on_row)?),
            }
        }
        let main = take_people(&mut tables, files)?;
        let source = match main.people_of.filter(|source| !source.is_plain()) {
            Some(source) => source,
            None => tables.iter().find_map(|it| it.companion).map_or(&plain::SOURCE, |(of, _)| of),
        };
        let mut layout = Layout::new(schema(&source.people), choices.clone());
        layout.settle(&main.survey).in_file(main.file)?;
        source.implied.iter().for_each(|header| layout.imply(header));
        let mut plan = Self {
            source,
            file: main.file,
            rows: main.survey.rows,
            largest_id: layout.largest_id(&main.survey),
            headers: main.survey.headers().map(String::from).collect(),
            finder,
            layout,
            joins: Vec::new(),
            parameters: Parameters::default(),
            warnings: Vec::new(),
        };
        for (file, parameters) in secrets {
            plan.add_parameters(file, parameters)?;
        }
        for table in tables {
            plan.add_companion(table, choices, on_row)?;
        }
        plan.review(&main.survey, files)?;
        Ok(plan)
    }

    /// As the report gives it.
    pub(super) fn source_name(&self) -> &'static str {
        let is_sheet = self.source.is_plain() && self.file.is_workbook();
        if is_sheet { "an .xlsx sheet" } else { self.source.name }
    }

    /// A slip in a column's name would leave it as it was, without a word.
    pub(super) fn check_choices(
        &self,
        choices: &ColumnChoices,
        keys: Option<&KeysFile>,
    ) -> Result<(), ImportError> {
        let of_keys = keys.iter().flat_map(|keys| keys.survey.headers());
        let headers = self.headers.iter().map(String::as_str).chain(of_keys);
        let headers = Vec::from_iter(headers.map(bare));
        let refuse = |reason: String| Err(ImportError::Choice(reason));
        for (column, field) in &choices.map {
            if !headers.contains(&bare(column)) {
                return refuse(format!("--map: no file has a column {column:?}"));
            }
            let joined = self.joins.iter().map(|join| &join.layout);
            let mut layouts = joined.chain([&self.layout]).chain(keys.map(|keys| &keys.layout));
            if !layouts.any(|layout| layout.field_named(field).is_some()) {
                let mut fields = Vec::from_iter(COLUMNS.iter().map(|(field, _)| *field));
                fields.dedup();
                return refuse(format!(
                    "--map: there is no field {field:?}; use one of {}",
                    fields.join(", ")
                ));
            }
        }
        Ok(())
    }

    fn add_parameters(
        &mut self,
        file: &InputFile,
        parameters: Parameters,
    ) -> Result<(), ImportError> {
        if !parameters.has_any(self.source.parameters) {
            return Err(format!("the secrets in this file are of no use for {}", self.source.name))
                .in_file(file);
        }
        self.parameters.extend(parameters);
        Ok(())
    }

    fn add_companion(
        &mut self,
        Surveyed { file, survey, people_of, companion }: Surveyed<'a>,
        choices: &ColumnChoices,
        on_row: &mut dyn FnMut(),
    ) -> Result<(), ImportError> {
        let is_plain =
            (plain::COMPANION.table.recognises)(&survey) && people_of.is_none_or(Source::is_plain);
        let mut schema = Schema { mappable: COLUMNS, ..Schema::default() };
        let companion = match companion {
            Some((of, companion)) if of.name == self.source.name => companion,
            None if is_plain => {
                schema.columns.extend(people::of_access());
                &plain::COMPANION
            }
            None if survey.rows == 0 => return Ok(()),
            _ => {
                return Err(format!(
                    "this is no companion of {}, whose source is {}; if it holds other people, import it by itself",
                    self.file.name(),
                    self.source.name
                ))
                .in_file(file);
            }
        };
        schema.columns.splice(0..0, companion.table.columns.iter().copied());
        schema.harmless = companion.table.harmless;
        let rows = || join::rows(file, &self.finder, companion);
        let survey = match companion.pivot {
            Some(_) => Survey::of(rows().in_file(file)?, on_row).in_file(file)?,
            None => survey,
        };
        let mut layout = Layout::new(schema, choices.clone());
        layout.settle(&survey).in_file(file)?;
        self.headers.extend(survey.headers().map(String::from));
        let join =
            Join::of(file, rows().in_file(file)?, layout, companion, on_row).in_file(file)?;
        self.joins.push(join);
        Ok(())
    }

    fn review(&mut self, survey: &Survey, files: &[InputFile]) -> Result<(), ImportError> {
        let companions = self.joins.iter().map(|join| join.companion.name).collect();
        let given =
            Given { survey, layout: &self.layout, companions, parameters: &self.parameters };
        let warnings = (self.source.review)(&given).in_file(self.file)?;
        self.warnings.extend(warnings.into_iter().map(String::from));
        for file in files.iter().filter(|file| !file.other_sheets().is_empty()) {
            self.warnings.push(format!("These sheets were not read: {:?}.", file.other_sheets()));
        }
        Ok(())
    }
}

impl<'a> Surveyed<'a> {
    fn of(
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
        Ok(Self {
            file,
            people_of: people_of.or(is_plain.then_some(&plain::SOURCE)),
            companion,
            survey,
        })
    }
}

/// The first file that holds people, and for choice one that can be nothing else.
fn take_people<'a>(
    tables: &mut Vec<Surveyed<'a>>,
    files: &[InputFile],
) -> Result<Surveyed<'a>, ImportError> {
    let candidates = tables.iter().enumerate().filter(|(_, table)| table.people_of.is_some());
    if let Some((index, _)) = candidates.min_by_key(|(_, table)| table.companion.is_some()) {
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

fn schema(people: &Table) -> Schema {
    Schema {
        columns: [people.columns, COLUMNS].concat(),
        mappable: COLUMNS,
        harmless: people.harmless,
        required: &[&["email", "username"]],
    }
}

fn finder(choices: &ColumnChoices) -> Layout {
    let people = sources::ALL.iter().flat_map(|source| source.people.columns);
    let columns = [plain::COMPANION.table.columns, COLUMNS].into_iter().flatten().chain(people);
    let required: &[&[&str]] = &[&["email", "username", "user_id"]];
    let schema = Schema { columns: columns.copied().collect(), required, ..Schema::default() };
    // The header is the same line whatever is ignored in it.
    Layout::new(schema, ColumnChoices { ignore: Vec::new(), ..choices.clone() })
}
