//! How each of an import's files is to be read.

use std::collections::BTreeSet;

use doorward_domain::accounts::AccountId;

use super::error::{ImportError, InFile};
use super::join::{self, Join};
use super::recognition::{Surveyed, finder, schema, take_people};
use crate::files::InputFile;
use crate::keys;
use crate::parameters::Parameters;
use crate::people::{self, COLUMNS};
use crate::sources::{self, Given, Source, plain};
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
    /// The columns that a refused row of JSON takes along.
    pub(super) blanks: Vec<String>,
}

pub(crate) struct KeysFile<'a> {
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

impl<'a> Plan<'a> {
    /// `on_row` is told of each row that is read.
    pub(crate) fn of(
        files: &'a [InputFile],
        keys: Option<&KeysFile>,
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
        let surveys = tables.iter().map(|table| &table.survey).chain(keys.map(|keys| &keys.survey));
        check_map(choices, &Vec::from_iter(surveys))?;
        let main = take_people(&mut tables, files)?;
        let source = match main.people_of.filter(|source| !source.is_plain()) {
            Some(source) => source,
            None => tables.iter().find_map(|it| it.companion).map_or(&plain::SOURCE, |(of, _)| of),
        };
        let mut layout = Layout::new(schema(&source.people), choices.clone());
        layout.settle(&main.survey).in_file(main.file)?;
        source.implied.iter().for_each(|header| layout.imply(header));
        let outer = main.survey.headers().filter(|header| !header.contains('.')).take(100);
        let read = layout.fields().map(|(_, header)| header);
        let mut plan = Self {
            blanks: outer.chain(read).map(String::from).collect(),
            source,
            file: main.file,
            rows: main.survey.rows,
            largest_id: layout.largest_id(&main.survey),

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
        Surveyed { file, survey, people_of, companion, .. }: Surveyed<'a>,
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
                schema.suspect = plain::SUSPECT;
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
        let mut layout = Layout::new(schema, choices.clone());
        layout.settle(&survey).in_file(file)?;
        if companion.name == plain::COMPANION.name
            && layout.fields().all(|(field, _)| field == "user_id")
        {
            return Err("none of its columns says anything about access; name one with --map")
                .in_file(file);
        }
        let rows = join::rows(file, &self.finder, companion).in_file(file)?;
        let join = Join::of(file, rows, layout, companion, on_row).in_file(file)?;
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

/// A slip in `--map` would leave its column as it was, without a word.
fn check_map(choices: &ColumnChoices, surveys: &[&Survey]) -> Result<(), ImportError> {
    let companions = sources::ALL.iter().flat_map(|source| source.companions);
    let tables =
        sources::ALL.iter().map(|source| &source.people).chain(companions.map(|it| &it.table));
    let columns = tables.flat_map(|table| table.columns).chain(COLUMNS).chain(keys::COLUMNS);
    let every = Layout::new(
        Schema { columns: columns.copied().collect(), ..Schema::default() },
        choices.clone(),
    );
    for (column, field) in &choices.map {
        let reason = if !surveys.iter().any(|survey| survey.has(&bare(column))) {
            format!("no file has a column {column:?}")
        } else if every.field_named(field).is_none() {
            let fields = BTreeSet::from_iter(COLUMNS.iter().map(|(field, _)| *field));
            format!("there is no field {field:?}; use one of {}", Vec::from_iter(fields).join(", "))
        } else {
            continue;
        };
        return Err(ImportError::Choice(format!("--map: {reason}")));
    }
    Ok(())
}
