//! How each of an import's files is to be read.

use doorward_domain::accounts::AccountId;

use super::error::{ImportError, InFile};
use super::join::{self, Join};
use super::recognition::{Surveyed, finder, schema, take_people};
use crate::files::InputFile;
use crate::keys;
use crate::parameters::Parameters;
use crate::people::{self, COLUMNS};
use crate::sources::{Given, Source, plain};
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
        let outer = main.survey.headers().filter(|header| !header.contains('.')).take(100);
        let read = layout.fields().map(|(_, header)| header);
        let mut plan = Self {
            blanks: outer.chain(read).map(String::from).collect(),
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
        let rows = || join::rows(file, &self.finder, companion);
        let survey = match companion.pivot {
            Some(_) => Survey::of(rows().in_file(file)?, on_row).in_file(file)?,
            None => survey,
        };
        let mut layout = Layout::new(schema, choices.clone());
        layout.settle(&survey).in_file(file)?;
        if companion.name == plain::COMPANION.name
            && layout.fields().all(|(field, _)| field == "user_id")
        {
            return Err("none of its columns says anything about access; name one with --map")
                .in_file(file);
        }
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
