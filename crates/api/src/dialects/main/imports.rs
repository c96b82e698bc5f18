//! Importing another system's export.

use std::collections::BTreeMap;

use doorward_domain::Problem;
use doorward_domain::access::Caller;
use doorward_domain::internal::{ImportReport, PasswordKind};
use doorward_web::{App, Context, Failure, ImportRequest, Input, Json, Operation, Outcome};
use serde::Serialize;
use utoipa::ToSchema;

// The fields mean what the flags of `doorward import` do.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form")]
struct ImportForm {
    /// The export. With its companions it can have 5 MiB and 5,000 rows.
    #[schema(value_type = String, format = Binary)]
    file: Vec<u8>,
    /// A companion. Repeat the field for each.
    #[schema(value_type = Option<String>, format = Binary, nullable = false)]
    with: Option<Vec<u8>>,
    /// One `COLUMN=FIELD` on each line.
    #[schema(nullable = false)]
    map: Option<String>,
    /// One column on each line.
    #[schema(nullable = false)]
    ignore: Option<String>,
    /// One `NAME=ROLE` on each line.
    #[schema(nullable = false)]
    map_role: Option<String>,
    /// `dmy` or `mdy`.
    #[schema(nullable = false)]
    date_order: Option<String>,
    #[schema(nullable = false)]
    encoding: Option<String>,
    #[schema(nullable = false)]
    drop_second_factors: Option<bool>,
    #[schema(nullable = false)]
    plain_passwords: Option<bool>,
    #[schema(nullable = false)]
    skip_invalid: Option<bool>,
    #[schema(nullable = false)]
    dry_run: Option<bool>,
}

/// The body is read only once its sender is known to be an admin.
pub(super) struct AdminsUpload(Caller, ImportRequest);

impl Input for AdminsUpload {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let caller = Caller::take(context).await?;
        let asking = caller.clone();
        context.app.run(move |doorward| doorward.imports().authorise(&asking)).await?;
        if let Some((name, _)) = context.query_pairs().first() {
            return Err(Failure::in_query(Problem::rule("give this in the form").at(name)));
        }
        let upload = context.upload(&["file", "with"]).await?;
        Ok(Self(caller, ImportRequest::parse(&upload.fields, upload.files)?))
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
        operation.takes::<ImportForm>("multipart/form-data");
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct ImportOutcome {
    /// The system that the files come from.
    source: &'static str,
    /// False for a dry run, and when refused rows kept the others out.
    imported: bool,
    accounts: u64,
    /// Rows that an earlier import took in.
    unchanged: u64,
    /// Accounts whose id or UUID was not free.
    renumbered: u64,
    /// By `active`, `unverified`, `banned_until`, `disabled` or `deleted`.
    standings: BTreeMap<&'static str, u64>,
    passwords: Vec<ImportedPasswords>,
    authenticators: u64,
    dropped_second_factors: u64,
    memberships: Vec<ImportedMembership>,
    left_behind: BTreeMap<&'static str, u64>,
    /// By the name of their file.
    unused_columns: BTreeMap<String, Vec<String>>,
    warnings: Vec<String>,
    refused: u64,
    /// The reasons for the first hundred refused rows.
    refusals: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct ImportedPasswords {
    /// The name of a hash, `plain` or `none`.
    kind: &'static str,
    /// A weak hash is wrapped in Argon2id.
    weak: bool,
    accounts: u64,
}

#[derive(Serialize, ToSchema)]
struct ImportedMembership {
    /// A role or group of the old system.
    name: String,
    /// The role that its members get.
    role: Option<String>,
    accounts: u64,
}

pub(super) async fn import(
    app: App,
    AdminsUpload(caller, request): AdminsUpload,
) -> Outcome<Json<ImportOutcome>> {
    Ok(Json(app.import(caller, request).await?.into()))
}

impl From<ImportReport> for ImportOutcome {
    fn from(report: ImportReport) -> Self {
        let ImportReport { counts, census, .. } = report;
        let passwords = census.passwords.into_iter().map(|(kind, accounts)| match kind {
            PasswordKind::Hashed(hash) => {
                ImportedPasswords { kind: hash.name, weak: hash.is_weak, accounts }
            }
            PasswordKind::Plain => ImportedPasswords { kind: "plain", weak: false, accounts },
            PasswordKind::None => ImportedPasswords { kind: "none", weak: false, accounts },
        });
        let memberships = census.memberships.into_iter().map(|((name, role), accounts)| {
            ImportedMembership { name, role: role.map(|role| role.to_string()), accounts }
        });
        Self {
            source: report.source,
            imported: report.is_imported,
            accounts: counts.accounts,
            unchanged: counts.unchanged,
            renumbered: counts.renumbered,
            standings: census.standings.into_iter().map(|(it, count)| (it.name(), count)).collect(),
            passwords: passwords.collect(),
            authenticators: census.authenticators,
            dropped_second_factors: census.dropped_factors,
            memberships: memberships.collect(),
            left_behind: census.left_behind,
            unused_columns: report.unused_columns.into_iter().collect(),
            warnings: report.warnings,
            refused: report.refused,
            refusals: report.refusals,
        }
    }
}
