//! Uploads, imported as `doorward import` would.

use std::num::NonZeroUsize;

use doorward_domain::access::Caller;
use doorward_domain::internal::ImportReport;
use doorward_domain::{Doorward, Error, Problem, Result, optional, parse_fields};
use doorward_import::internal::{
    ColumnChoices, ImportError, InputFile, Job, Limits, Options, Unobserved, parse_encoding,
};
use doorward_import::{DateOrder, Encoding};
use doorward_store::archive::Header;
use doorward_web::{ImportRequest, Importer, MAX_IMPORTED_HASHES, MAX_IMPORTED_ROWS, UploadedFile};

const MAX_UNPACKED_BYTES: u64 = 32 << 20;

pub(super) struct FileImporter;

impl Importer for FileImporter {
    fn import(
        &self,
        doorward: &Doorward,
        caller: &Caller,
        request: ImportRequest,
    ) -> Result<ImportReport> {
        let ImportRequest { ignore, choices, skip_invalid, dry_run, .. } = request;
        parse_fields! {
            map = request.map.iter().map(|line| ColumnChoices::parse_mapping(line)).collect(),
            date_order = optional(&request.date_order, DateOrder::parse),
            encoding = optional(&request.encoding, parse_encoding),
        }
        let options = Options {
            columns: ColumnChoices { map, ignore, date_order },
            choices,
            dry_run,
            skip_invalid,
            // The other places to hash in stay free for logins.
            hashing_threads: NonZeroUsize::MIN,
            limits: Some(Limits { rows: MAX_IMPORTED_ROWS, hashes: MAX_IMPORTED_HASHES }),
        };
        let files =
            request.files.into_iter().map(|file| open(file, encoding)).collect::<Result<_>>()?;
        Job { files, keys: None, options }.run(doorward, caller, &mut Unobserved).map_err(|error| {
            match error {
                ImportError::Domain(error) => error,
                ImportError::File { .. } => refusal(format!("in {error}")),
                ImportError::Choice(reason) => refusal(reason),
            }
        })
    }
}

fn open(
    UploadedFile { name, content }: UploadedFile,
    encoding: Option<&'static Encoding>,
) -> Result<InputFile> {
    let file = InputFile::of_upload(&name, content, encoding, MAX_UNPACKED_BYTES)
        .map_err(|error| refusal(format!("in {name}: {error}")))?;
    if Header::opens(file.sample()).unwrap_or(true) {
        return Err(refusal(
            "this is an export of Doorward, which only `doorward import` restores".into(),
        ));
    }
    Ok(file)
}

fn refusal(reason: String) -> Error {
    Problem::Rule(reason.into()).at("file").into()
}
