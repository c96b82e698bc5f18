//! Parameters in the path.

use doorward_domain::Problem;
use doorward_domain::accounts::{AccountRef, Target};
use doorward_domain::internal::{ApplicationRef, WayIn};
use doorward_domain::roles::RoleId;
use serde_json::json;
use uuid::Uuid;

use crate::{Context, Failure, Input, Operation, Outcome, Source};

/// Declares an [`Input`] that parses the path segment `{$segment}`.
#[macro_export]
macro_rules! path_parameter {
    ($visibility:vis $name:ident($value:ty), $segment:literal, $schema:expr, $parse:expr) => {
        $visibility struct $name($visibility $value);

        impl $crate::Input for $name {
            async fn take(context: &mut $crate::Context) -> $crate::Outcome<Self> {
                context.path_segment($segment, $parse).map(Self)
            }

            fn describe(operation: &mut $crate::Operation) {
                operation.has_path_parameter($segment, $schema);
            }
        }
    };
}

path_parameter!(
    pub UserId(AccountRef),
    "user_id",
    json!({"anyOf": [{"type": "integer", "format": "int64"}, {"type": "string", "format": "uuid"}]}),
    AccountRef::parse_id
);
path_parameter!(pub KeyId(Uuid), "key_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(pub InvitationId(Uuid), "invitation_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(pub MailId(Uuid), "mail_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(pub SessionId(Uuid), "session_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(
    pub RoleIdParameter(RoleId),
    "role_id",
    json!({"type": "integer", "format": "int64"}),
    |text| { text.parse().map(RoleId).map_err(|_| Problem::rule("value is not a valid integer")) }
);

path_parameter!(
    pub ApplicationId(ApplicationRef),
    "application_id",
    json!({"type": "string", "description": "Its id or its slug"}),
    ApplicationRef::parse
);

path_parameter!(
    pub ProviderId(ApplicationRef),
    "provider_id",
    json!({"type": "string", "description": "Its id or its slug"}),
    ApplicationRef::parse
);
path_parameter!(pub PasskeyId(Uuid), "passkey_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(IdentityId(Uuid), "identity_id", json!({"type": "string", "format": "uuid"}), uuid);

/// The passkey or the identity in the path, or the password on a route whose path names neither.
pub struct ChosenWay(pub WayIn);

impl Input for ChosenWay {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self(if context.segment("passkey_id").is_some() {
            WayIn::Passkey(PasskeyId::take(context).await?.0)
        } else if context.segment("identity_id").is_some() {
            WayIn::Identity(IdentityId::take(context).await?.0)
        } else {
            WayIn::Password
        }))
    }

    fn describe(operation: &mut Operation) {
        if operation.path.contains("{passkey_id}") {
            PasskeyId::describe(operation);
        }
        if operation.path.contains("{identity_id}") {
            IdentityId::describe(operation);
        }
    }
}

/// The account in the path, or the caller's own on a route whose path names none.
pub struct Owner(pub Target);

impl Input for Owner {
    async fn take(context: &mut Context) -> Outcome<Self> {
        match context.segment("user_id") {
            Some(_) => UserId::take(context).await.map(|UserId(id)| Self(id.into())),
            None => Ok(Self(Target::Own)),
        }
    }

    fn describe(operation: &mut Operation) {
        if operation.path.contains("{user_id}") {
            UserId::describe(operation);
        }
    }
}

pub fn uuid(text: &str) -> Result<Uuid, Problem> {
    text.parse().map_err(|_| Problem::rule("value is not a valid UUID"))
}

impl Context {
    pub fn path_segment<T>(&self, name: &str, parse: fn(&str) -> Result<T, Problem>) -> Outcome<T> {
        parse(self.segment(name).unwrap_or_default())
            .map_err(|problem| Failure::Invalid(Source::Path, problem.at(name)))
    }

    pub fn segment(&self, name: &str) -> Option<&str> {
        self.segments.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }
}
