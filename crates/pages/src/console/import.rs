//! Importing another system's export: upload it, read its report, and then import it.
//!
//! Between the two steps the files rest nowhere but in the page, encrypted.

use actix_web::http::StatusCode;
use askama::Template;
use doorward_domain::internal::{ImportReport, ImportStanding, PasswordKind};
use doorward_domain::{Fault, Problem, Result};
use doorward_texts::{Text, text};
use doorward_web::{
    Context, Failure, IMPORT_OPTIONS, ImportRequest, Input, MAX_IMPORTED_ROWS, MAX_UPLOAD_BYTES,
    Outcome, Route, UploadedFile,
};
use secrecy::ExposeSecret;

use crate::browser::{Viewer, check_own_form};
use crate::filters;
use crate::form::{Field, Form, Values};
use crate::layout::Html;

const PATH: &str = "/console/import";

pub(super) fn routes() -> [Route; 2] {
    [Route::get("/import", show), Route::post("/import", submit)]
}

#[derive(Template)]
#[template(path = "console/import.html")]
struct ReportPage {
    report: Option<ImportReport>,
    /// Absent once the import is done.
    form: Option<Form>,
}

/// An admin's form. Nobody else's is read, since it can be large.
struct Uploaded {
    viewer: Viewer,
    values: Values,
    files: Vec<UploadedFile>,
}

impl Input for Uploaded {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let viewer = Viewer::take(context).await?;
        viewer.run(|d, caller| d.imports().authorise(caller)).await?;
        let upload = context.upload(&["file", "with"]).await?;
        let values = Values(upload.fields);
        check_own_form(context, &values, viewer.cookies().first())?;
        Ok(Self { viewer, values, files: upload.files })
    }
}

async fn show(viewer: Viewer) -> Html {
    viewer.run(|d, caller| d.imports().authorise(caller)).await?;
    first_page(&viewer, upload_form(&viewer))
}

async fn submit(Uploaded { viewer, mut values, files }: Uploaded) -> Html {
    let files = match hold(&viewer, &mut values, files) {
        Ok(files) => files,
        Err(error) => return first_page(&viewer, upload_form(&viewer).failed(error.into())?),
    };
    // Only what a report has shown is imported, so a change of options gets a new one first.
    let options = Vec::from_iter(
        IMPORT_OPTIONS.map(|name| values.get(name).split_whitespace().collect::<String>()),
    )
    .join("|");
    let is_confirmed = values.get("checked") == options;
    let outcome = async {
        let mut fields = values.0.clone();
        fields.retain(|(name, _)| IMPORT_OPTIONS.contains(&name.as_str()));
        let request = ImportRequest::parse(&fields, files)?;
        let request = ImportRequest { dry_run: !is_confirmed, ..request };
        Ok::<_, Failure>(viewer.app.import(viewer.caller().clone(), request).await?)
    };
    let (report, failure) = match outcome.await {
        Ok(report) => (Some(report), None),
        Err(failure) => (None, Some(failure)),
    };
    let may_import = |report: &&ImportReport| !report.is_doomed(values.has("skip_invalid"));
    let accounts = report.as_ref().filter(may_import).map_or(0, |report| report.counts.accounts);
    values.set("checked", if accounts > 0 { options } else { String::new() });
    let mut form = options_form(&viewer, accounts).filled(&values);
    if let Some(failure) = failure {
        form = form.failed(failure)?;
    }
    let is_done = report.as_ref().is_some_and(|report| report.is_imported);
    let status = if is_done { StatusCode::OK } else { form.status };
    let body = ReportPage { report, form: (!is_done).then_some(form) };
    viewer.page_with_status(status, text!("import-heading"), &body)
}

/// Seals new files into `values`, or opens those that are there.
fn hold(
    viewer: &Viewer,
    values: &mut Values,
    files: Vec<UploadedFile>,
) -> Result<Vec<UploadedFile>> {
    let imports = viewer.app.doorward.imports();
    if let Some(sealed) = values.filled("upload").filter(|_| files.is_empty()) {
        let packed = imports.unseal(viewer.caller(), &sealed)?;
        return Ok(unpack(packed.expose_secret()).ok_or(Fault::new("a sealed upload is damaged"))?);
    }
    if files.is_empty() {
        return Err(Problem::Missing.at("file").into());
    }
    values.set("upload", imports.seal(viewer.caller(), &pack(&files))?);
    values.set("checked", String::new());
    Ok(files)
}

/// For each file a line with its length and name, and then its bytes.
fn pack(files: &[UploadedFile]) -> Vec<u8> {
    let packed = |UploadedFile { name, content }: &UploadedFile| {
        [format!("{} {name}\n", content.len()).as_bytes(), content].concat()
    };
    files.iter().flat_map(packed).collect()
}

fn unpack(mut packed: &[u8]) -> Option<Vec<UploadedFile>> {
    let mut files = Vec::new();
    while let Some(end) = packed.iter().position(|byte| *byte == b'\n') {
        let (length, name) = str::from_utf8(&packed[..end]).ok()?.split_once(' ')?;
        let (content, rest) = packed[end + 1..].split_at_checked(length.parse().ok()?)?;
        files.push(UploadedFile { name: name.into(), content: content.into() });
        packed = rest;
    }
    Some(files)
}

fn first_page(viewer: &Viewer, form: Form) -> Html {
    viewer.form_page(text!("import-heading"), Some(text!("import-lead")), form)
}

fn upload_form(viewer: &Viewer) -> Form {
    let limits =
        text!("import-file-hint", megabytes = MAX_UPLOAD_BYTES >> 20, rows = MAX_IMPORTED_ROWS);
    let fields = vec![
        Field::file("file", text!("import-file")).hint(limits),
        Field::files("with", text!("import-with")).hint(text!("import-with-hint")),
    ];
    Form::new(viewer, text!("import-check"), fields).multipart()
}

/// `accounts` is how many the form would import as it stands.
fn options_form(viewer: &Viewer, accounts: u64) -> Form {
    let lines = |name, label, hint| Field::lines(name, label).optional().hint(hint);
    let orders = [
        ("", text!("import-dates-unsaid")),
        ("dmy", text!("import-dates-dmy")),
        ("mdy", text!("import-dates-mdy")),
    ];
    let fields = vec![
        Field::hidden("upload"),
        Field::hidden("checked"),
        Field::switch("skip_invalid", text!("import-skip")).hint(Text::verbatim("--skip-invalid")),
        Field::switch("drop_second_factors", text!("import-drop"))
            .hint(Text::verbatim("--drop-second-factors")),
        Field::switch("plain_passwords", text!("import-plain"))
            .hint(Text::verbatim("--plain-passwords")),
        lines("map", text!("import-map"), text!("import-map-hint")),
        lines("ignore", text!("import-ignore"), text!("import-ignore-hint")),
        lines("map_role", text!("import-map-role"), text!("import-map-role-hint")),
        Field::select("date_order", text!("import-dates"), orders)
            .hint(Text::verbatim("--date-order")),
        Field::text("encoding", text!("import-encoding"), "off")
            .optional()
            .hint(text!("import-encoding-hint")),
    ];
    let submit = if accounts > 0 {
        text!("import-submit", count = accounts)
    } else {
        text!("import-check-again")
    };
    Form::new(viewer, submit, fields).multipart().cancel_to(PATH)
}

impl ReportPage {
    fn summary(report: &ImportReport) -> Text {
        let (source, count) = (report.source, report.counts.accounts);
        if report.is_imported {
            text!("import-done", source = source, count = count)
        } else {
            text!("import-found", source = source, count = count)
        }
    }

    fn refused(report: &ImportReport) -> Text {
        text!("import-refused", count = report.refused, shown = report.refusals.len())
    }

    /// Each section with its counted lines. None is empty.
    fn sections(report: &ImportReport) -> Vec<(Text, Vec<(u64, Text)>)> {
        let ImportReport { census, counts, .. } = report;
        let standings =
            census.standings.iter().map(|(standing, count)| (*count, standing_text(*standing)));
        let passwords = census.passwords.iter().map(|(kind, count)| (*count, password_text(*kind)));
        let memberships = census.memberships.iter().map(|((name, role), count)| {
            let line = match role {
                Some(role) => {
                    text!("import-role-granted", name = name.as_str(), role = role.as_str())
                }
                None => text!("import-role-none", name = name.as_str()),
            };
            (*count, line)
        });
        let factors = vec![
            (census.authenticators, text!("import-factor-kept")),
            (census.dropped_factors, text!("import-factor-dropped")),
        ];
        let left = census.left_behind.iter().map(|(what, count)| (*count, Text::verbatim(what)));
        let rows = [
            (counts.unchanged, text!("import-unchanged")),
            (counts.renumbered, text!("import-renumbered")),
        ];
        let mut sections = vec![
            (text!("import-standing"), standings.collect()),
            (text!("import-passwords"), passwords.collect()),
            (text!("import-factors"), factors),
            (text!("import-roles"), memberships.collect()),
            (text!("import-left"), left.chain(rows).collect()),
        ];
        sections.iter_mut().for_each(|(_, lines)| lines.retain(|(count, _)| *count > 0));
        sections.retain(|(_, lines)| !lines.is_empty());
        sections
    }
}

fn standing_text(standing: ImportStanding) -> Text {
    match standing {
        ImportStanding::Active => text!("import-active"),
        ImportStanding::Unverified => text!("import-unverified"),
        ImportStanding::BannedUntil => text!("import-banned-until"),
        ImportStanding::Disabled => text!("import-disabled"),
        ImportStanding::Deleted => text!("import-deleted"),
    }
}

fn password_text(kind: PasswordKind) -> Text {
    match kind {
        PasswordKind::Hashed(hash) if hash.is_weak => {
            text!("import-password-weak", hash = hash.name)
        }
        PasswordKind::Hashed(hash) => Text::verbatim(hash.name),
        PasswordKind::Plain => text!("import-password-plain"),
        PasswordKind::None => text!("import-password-none"),
    }
}
