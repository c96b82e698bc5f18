use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::audit::{Action, AuditEntry, ResourceKind};
use doorward_domain::internal::{LaterAction, LaterResource};
use doorward_domain::roles::Permission;
use doorward_domain::sessions::LoginRefusal;
use doorward_texts::text;
use doorward_web::audit_export::{self, Export, Options};
use doorward_web::{AuditCriteria, Outcome, Query};
use serde_json::Value;

use crate::browser::Viewer;
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::Html;
use crate::pager::{Pager, query_with};

#[derive(Template)]
#[template(path = "console/entries.html")]
pub(super) struct Entries {
    pub(super) entries: Vec<AuditEntry>,
}

impl HtmlSafe for Entries {}

const SHOWN_ELSEWHERE: [&str; 6] =
    ["actor", "actor_unverified", "target", "target_unverified", "via", "session_id"];

impl Entries {
    /// An entry of the first release names the victim of a wrong password as its actor.
    fn actor(entry: &AuditEntry) -> String {
        let is_guess = Self::detail(entry, "reason") == LoginRefusal::WrongPassword.cause();
        if is_guess { String::new() } else { Self::detail(entry, "actor") }
    }

    /// `person` is `actor` or `target`.
    fn is_unverified(entry: &AuditEntry, person: &str) -> bool {
        entry.details().contains_key(&format!("{person}_unverified"))
    }

    fn is_alarming(entry: &AuditEntry) -> bool {
        Action::named(&entry.action).is_some_and(Action::is_security_event)
    }

    fn detail(entry: &AuditEntry, name: &str) -> String {
        entry.details().get(name).map(plain).unwrap_or_default()
    }

    /// The details that have no column of their own and mean something to a reader.
    fn remarks(entry: &AuditEntry) -> String {
        let mut details = entry.details();
        details.retain(|name, _| !SHOWN_ELSEWHERE.contains(&name.as_str()));
        Vec::from_iter(details.iter().map(|(name, value)| format!("{name}: {}", plain(value))))
            .join(" · ")
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(plain)).join(", "),
        other => other.to_string(),
    }
}

#[derive(Template)]
#[template(path = "console/audit.html")]
struct AuditPage {
    filter: Form,
    entries: Entries,
    pager: Pager,
    csv_query: String,
    jsonl_query: String,
}

pub(super) async fn list(viewer: Viewer, Query(criteria): Query<AuditCriteria>) -> Html {
    viewer.require(Permission::AuditRead).await?;

    let mut actions = Vec::from_iter(Action::ALL.iter().map(|action| action.name()));
    actions.extend(LaterAction::ALL.iter().map(|action| action.name()));
    actions.sort_unstable();
    let resources = ResourceKind::ALL.iter().map(|kind| kind.name());
    let resources = resources.chain(LaterResource::ALL.iter().map(|kind| kind.name()));
    let fields = vec![
        Field::any_of("action", text!("audit-action"), actions),
        Field::any_of("resource", text!("audit-resource"), resources),
        Field::text("user_id", text!("audit-actor-filter"), "off").optional(),
        Field::text("target_id", text!("audit-subject-filter"), "off").optional(),
        Field::date("start_date", text!("audit-first-day")),
        Field::date("end_date", text!("audit-last-day")),
    ];
    let filter = Form::filter(&viewer, fields);
    let query = match criteria.parse() {
        Ok(query) => query,
        Err(failure) => {
            return viewer.form_page(text!("audit-heading"), None, filter.failed(failure)?);
        }
    };
    let window = Pager::window(&viewer);
    let page = viewer.run(move |d, caller| d.audit_log(caller, &query, window)).await?;
    let [csv_query, jsonl_query] =
        ["csv", "jsonl"].map(|format| query_with(&viewer, "format", format));
    let pager = Pager::new(&viewer, &page);
    viewer.page(
        text!("audit-heading"),
        &AuditPage {
            filter,
            entries: Entries { entries: page.items },
            pager,
            csv_query,
            jsonl_query,
        },
    )
}

pub(super) async fn export(
    viewer: Viewer,
    criteria: Query<AuditCriteria>,
    options: Query<Options>,
) -> Outcome<Export> {
    audit_export::export(viewer.app.clone(), viewer.caller().clone(), criteria, options).await
}
