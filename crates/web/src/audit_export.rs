//! The audit log as a download, which the main API and the console share.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::CONTENT_DISPOSITION;
use actix_web::web::Bytes;
use chrono::{DateTime, SecondsFormat, Utc};
use doorward_domain::access::Caller;
use doorward_domain::audit::AuditEntry;
use doorward_domain::{Fault, could_be_formula};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::filters::AuditCriteria;
use crate::{Batches, Context, Operation, Outcome, Query, Reply};

const CSV_HEADER: &str =
    "log_id,timestamp,action,user_id,resource,resource_id,ip_address,user_agent,details\r\n";

#[derive(Serialize, ToSchema)]
pub struct LogEntry {
    log_id: String,
    /// Who acted, or whose password was guessed at; `null` for a stranger or the command line.
    user_id: Option<String>,
    action: String,
    resource: String,
    resource_id: Option<String>,
    #[schema(value_type = Object)]
    details: Map<String, Value>,
    ip_address: Option<String>,
    user_agent: Option<String>,
    timestamp: DateTime<Utc>,
}

impl From<AuditEntry> for LogEntry {
    fn from(entry: AuditEntry) -> Self {
        let mut details = entry.details();
        details.extend(entry.address.clone().map(|address| ("ip".into(), address.into())));
        Self {
            log_id: entry.id,
            user_id: entry.actor,
            action: entry.action,
            resource: entry.resource,
            resource_id: entry.resource_id,
            details,
            ip_address: entry.address,
            user_agent: entry.user_agent,
            timestamp: entry.at,
        }
    }
}

#[derive(Deserialize, IntoParams)]
pub struct Options {
    #[param(inline)]
    format: Option<Format>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    Csv,
    Jsonl,
}

pub struct Export(Format, Batches<LogEntry>);

pub async fn export(
    app: App,
    caller: Caller,
    Query(criteria): Query<AuditCriteria>,
    Query(options): Query<Options>,
) -> Outcome<Export> {
    let query = criteria.parse()?;
    let entries = Batches::start(&app, move |d, window| {
        Ok(d.audit_log(&caller, &query, window)?.map(LogEntry::from))
    });
    Ok(Export(options.format.unwrap_or(Format::Csv), entries.await?))
}

impl Reply for Export {
    fn into_response(self, _: &Context) -> HttpResponse {
        let Self(format, entries) = self;
        let (media_type, extension, head, write): (_, _, _, fn(&mut _, _, &_) -> _) = match format {
            Format::Csv => ("text/csv; charset=utf-8", "csv", CSV_HEADER, write_row),
            Format::Jsonl => ("application/x-ndjson", "jsonl", "", write_line),
        };
        HttpResponse::Ok()
            .content_type(media_type)
            .insert_header((
                CONTENT_DISPOSITION,
                format!("attachment; filename=\"audit-log.{extension}\""),
            ))
            .streaming(
                entries.encode(Bytes::from_static(head.as_bytes()), write, |_| String::new()),
            )
    }

    fn describe(operation: &mut Operation) {
        operation.gives(StatusCode::OK, "text/csv", json!({"type": "string"}));
        operation.gives(StatusCode::OK, "application/x-ndjson", json!({}));
    }
}

fn write_line(bytes: &mut Vec<u8>, _: usize, entry: &LogEntry) -> Result<(), Fault> {
    serde_json::to_writer(&mut *bytes, entry).map_err(Fault::new)?;
    bytes.push(b'\n');
    Ok(())
}

fn write_row(bytes: &mut Vec<u8>, _: usize, entry: &LogEntry) -> Result<(), Fault> {
    let timestamp = entry.timestamp.to_rfc3339_opts(SecondsFormat::Micros, true);
    let details = json!(entry.details).to_string();
    let cells = [
        Some(&entry.log_id),
        Some(&timestamp),
        Some(&entry.action),
        entry.user_id.as_ref(),
        Some(&entry.resource),
        entry.resource_id.as_ref(),
        entry.ip_address.as_ref(),
        entry.user_agent.as_ref(),
        Some(&details),
    ];
    // Quoting every cell keeps a spreadsheet that splits at semicolons from starting one mid-text.
    let mut builder = csv::WriterBuilder::new();
    builder
        .quote_style(csv::QuoteStyle::Always)
        .terminator(csv::Terminator::CRLF)
        .buffer_capacity(1024);
    builder
        .from_writer(bytes)
        .write_record(cells.map(|cell| inert(cell.map_or("", String::as_str))))
        .map_err(Fault::new)
}

fn inert(cell: &str) -> String {
    if could_be_formula(cell) { format!("'{cell}") } else { cell.into() }
}
