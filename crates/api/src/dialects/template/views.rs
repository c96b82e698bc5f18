use doorward_domain::accounts::Account;
use doorward_domain::roles::BuiltInRole;
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateProfile {
    email: Option<String>,
    first_name: String,
    last_name: String,
}

impl From<&Account> for TemplateProfile {
    fn from(account: &Account) -> Self {
        Self {
            email: account.email.as_ref().map(|email| email.as_str().into()),
            first_name: account.first_name.as_str().into(),
            last_name: account.last_name.as_str().into(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateUser {
    id: i64,
    #[serde(flatten)]
    profile: TemplateProfile,
    role: &'static str,
    banned: bool,
    verified: bool,
}

impl From<Account> for TemplateUser {
    fn from(account: Account) -> Self {
        Self {
            id: account.id.0,
            profile: (&account).into(),
            role: account.role_among(BuiltInRole::USER_OR_ADMIN).name(),
            banned: account.disabled,
            verified: account.email_confirmed,
        }
    }
}
