//! The query parameters that narrow a list, which the main API and the console share.

use doorward_domain::accounts::{AccountFilter, AccountRef, LoginName, Search, SearchField};
use doorward_domain::audit::AuditQuery;
use doorward_domain::roles::RoleName;
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::{Edge, Failure, Flag, Outcome, instant};

#[derive(Deserialize, IntoParams)]
pub struct AccountCriteria {
    /// Text to find in addresses, usernames and names.
    q: Option<String>,
    role: Option<String>,
    #[param(value_type = Option<bool>)]
    is_active: Option<Flag>,
    #[param(value_type = Option<bool>)]
    is_verified: Option<Flag>,
    /// `false` lists the accounts that wait for approval.
    #[param(value_type = Option<bool>)]
    is_approved: Option<Flag>,
}

impl AccountCriteria {
    pub fn parse(&self) -> Outcome<AccountFilter> {
        let parse = || -> Result<_, Invalid> {
            parse_fields! {
                q = optional(&self.q, |text| Search::parse(text, SearchField::Any)),
                role = optional(&self.role, RoleName::parse),
            }
            let [enabled, verified, approved] =
                [self.is_active, self.is_verified, self.is_approved]
                    .map(|flag| flag.map(|flag| flag.0));
            Ok(AccountFilter { role, enabled, approved, verified, search: q })
        };
        parse().map_err(Failure::in_query)
    }
}

#[derive(Deserialize, IntoParams)]
pub struct AuditCriteria {
    action: Option<String>,
    /// `user`, `session`, `api_key`, `role`, `invitation` or `system`.
    resource: Option<String>,
    /// Who acted: an id, an address or a username.
    user_id: Option<String>,
    /// Whose account, session or key was acted on.
    target_id: Option<String>,
    /// A day or a timestamp; UTC unless it has an offset.
    start_date: Option<String>,
    /// A day or a timestamp, inclusive.
    end_date: Option<String>,
}

impl AuditCriteria {
    pub fn parse(&self) -> Outcome<AuditQuery> {
        let account = |text: &str| {
            AccountRef::parse_id(text).or_else(|_| LoginName::parse(text).map(AccountRef::Login))
        };
        let parse = || -> Result<_, Invalid> {
            parse_fields! {
                action = optional(&self.action, keyword),
                resource = optional(&self.resource, keyword),
                user_id = optional(&self.user_id, account),
                target_id = optional(&self.target_id, account),
                start_date = optional(&self.start_date, |text| instant(text, Edge::StartOfDay)),
                end_date = optional(&self.end_date, |text| instant(text, Edge::EndOfDay)),
            }
            Ok(AuditQuery {
                action,
                resource,
                actor: user_id,
                subject: target_id,
                from: start_date,
                until: end_date,
            })
        };
        parse().map_err(Failure::in_query)
    }
}

fn keyword(text: &str) -> Result<String, Problem> {
    if text.contains(char::is_control) {
        Err(Problem::ControlCharacter)
    } else {
        Ok(text.trim().to_lowercase())
    }
}
