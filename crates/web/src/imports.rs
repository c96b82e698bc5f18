//! An import of uploaded files, as the console and the API ask for one.

use doorward_domain::access::Caller;
use doorward_domain::internal::{ImportChoices, ImportReport};
use doorward_domain::{Doorward, Invalid, Problem, Result, parse_fields};

/// While an import's transaction runs, the server's other writes wait.
pub const MAX_IMPORTED_ROWS: u64 = 5_000;
/// Each takes as long as a login, and a proxy waits for the answer only so long.
pub const MAX_IMPORTED_HASHES: u64 = 1_000;
const MAX_LINES: usize = 200;
/// Besides the files and `dry_run`.
pub const IMPORT_OPTIONS: [&str; 8] = [
    "map",
    "ignore",
    "map_role",
    "date_order",
    "encoding",
    "drop_second_factors",
    "plain_passwords",
    "skip_invalid",
];

#[derive(Clone)]
pub struct UploadedFile {
    pub name: String,
    pub content: Vec<u8>,
}

/// The fields are those of `doorward import`'s flags.
pub struct ImportRequest {
    pub files: Vec<UploadedFile>,
    pub map: Vec<String>,
    pub ignore: Vec<String>,
    pub date_order: Option<String>,
    pub encoding: Option<String>,
    pub choices: ImportChoices,
    pub skip_invalid: bool,
    pub dry_run: bool,
}

/// Reads files and hands their people to the domain, which only the wiring can.
pub trait Importer: Send + Sync {
    /// What is wrong with the files or the options is an invalid field.
    fn import(
        &self,
        doorward: &Doorward,
        caller: &Caller,
        request: ImportRequest,
    ) -> Result<ImportReport>;
}

impl ImportRequest {
    /// A field with several values may be repeated, or have one on each line.
    pub fn parse(fields: &[(String, String)], files: Vec<UploadedFile>) -> Result<Self, Invalid> {
        // A slip in `dry_run` or `with` would import people for good, or without their bans.
        let is_known = |name: &str| name == "dry_run" || IMPORT_OPTIONS.contains(&name);
        if let Some((name, _)) = fields.iter().find(|(name, _)| !is_known(name)) {
            let known = format!("use file, with, dry_run, {}", IMPORT_OPTIONS.join(", "));
            return Err(Problem::Rule(format!("there is no such field; {known}").into()).at(name));
        }
        let lines = |name: &str| {
            let values =
                fields.iter().filter(|(own, _)| own == name).flat_map(|(_, value)| value.lines());
            let lines = values.map(str::trim).filter(|line| !line.is_empty());
            let lines = Vec::from_iter(lines.take(MAX_LINES + 1).map(String::from));
            let is_bounded =
                lines.len() <= MAX_LINES && lines.iter().all(|line| line.len() <= 1000);
            let limit =
                || Problem::Rule(format!("give at most {MAX_LINES} lines of 1000 bytes").into());
            if is_bounded { Ok(lines) } else { Err(limit()) }
        };
        let last = |name| lines(name).map(|mut lines| lines.pop());
        let switch = |name| {
            let given = fields.iter().rfind(|(own, _)| own == name);
            let value = given.map_or(Ok(false), |(_, value)| value.trim().to_lowercase().parse());
            value.map_err(|_| Problem::rule("expected true or false"))
        };
        let mappings = |lines: Vec<String>| {
            lines.iter().map(|line| ImportChoices::parse_mapping(line)).collect()
        };
        parse_fields! {
            file = if files.is_empty() { Err(Problem::Missing) } else { Ok(files) },
            map = lines("map"),
            ignore = lines("ignore"),
            map_role = lines("map_role").and_then(mappings),
            date_order = last("date_order"),
            encoding = last("encoding"),
            drop_second_factors = switch("drop_second_factors"),
            plain_passwords = switch("plain_passwords"),
            skip_invalid = switch("skip_invalid"),
            dry_run = switch("dry_run"),
        }
        let choices = ImportChoices { plain_passwords, drop_second_factors, role_map: map_role };
        Ok(Self { files: file, map, ignore, date_order, encoding, choices, skip_invalid, dry_run })
    }
}
