//! An identity provider's record as a form.

use doorward_domain::internal::{
    IdentityProvider, IdentityProviderChanges, ProviderFields, ProviderKind,
};
use doorward_domain::{Invalid, parse_fields};
use doorward_texts::text;

use crate::form::{Field, Values};

pub(super) fn all(kind: ProviderKind, is_new: bool) -> Vec<Field> {
    let line = |name, label| Field::text(name, label, "off");
    let is_apple = kind == ProviderKind::Apple;
    let has_claims = !matches!(kind, ProviderKind::GitHub | ProviderKind::Apple);
    let secret = Field::secret(
        "client_secret",
        if is_apple { text!("providers-apple-key") } else { text!("providers-secret") },
    );
    let fields = [
        is_new.then(|| Field::hidden("kind")),
        Some(line("name", text!("column-name")).hint(text!("providers-name-hint"))),
        is_new.then(|| {
            line("slug", text!("providers-slug")).optional().hint(text!("providers-slug-hint"))
        }),
        Some(line("issuer", text!("providers-issuer")).hint(text!("providers-issuer-hint"))),
        Some(line("client_id", text!("providers-client-id"))),
        Some(if is_new { secret } else { secret.hint(text!("providers-secret-hint")) }),
        is_apple.then(|| line("team_id", text!("providers-team-id"))),
        is_apple.then(|| line("key_id", text!("providers-key-id"))),
        Some(
            line("scopes", text!("providers-scopes"))
                .optional()
                .hint(text!("providers-scopes-hint")),
        ),
        Some(
            Field::switch("enabled", text!("providers-enabled"))
                .hint(text!("providers-enabled-hint")),
        ),
        Some(Field::heading(text!("providers-trust"))),
        Some(
            Field::switch("admit_all", text!("providers-admit-all"))
                .hint(text!("providers-admit-all-hint")),
        ),
        Some(
            Field::switch("trust_email", text!("providers-trust-email"))
                .hint(text!("providers-trust-email-hint")),
        ),
        Some(
            Field::switch("trust_amr", text!("providers-trust-amr"))
                .hint(text!("providers-trust-amr-hint")),
        ),
        Some(
            Field::switch("allow_other_ways_in", text!("providers-other-ways"))
                .hint(text!("providers-other-ways-hint")),
        ),
        Some(Field::heading(text!("providers-groups"))),
        has_claims.then(|| line("groups_claim", text!("providers-groups-claim"))),
        Some(
            Field::lines("group_roles", text!("providers-group-roles"))
                .optional()
                .hint(text!("providers-group-roles-hint")),
        ),
    ];
    fields.into_iter().flatten().collect()
}

pub(super) fn of_new(kind: ProviderKind) -> Values {
    let issuer = kind.usual_issuer().unwrap_or_default();
    let (name, slug) = if issuer.is_empty() { ("", "") } else { (kind.title(), kind.name()) };
    Values::of([
        ("kind", kind.name()),
        ("name", name),
        ("slug", slug),
        ("issuer", issuer),
        ("enabled", "true"),
        ("groups_claim", "groups"),
    ])
}

pub(super) fn of(provider: &IdentityProvider) -> Values {
    let switch = |is_on: bool| if is_on { "true" } else { "" };
    let mappings = provider.group_roles.iter().map(|it| format!("{} = {}", it.group, it.role.name));
    Values::of([
        ("name", provider.name.as_str()),
        ("issuer", &provider.issuer),
        ("client_id", &provider.client_id),
        ("team_id", provider.team_id.as_deref().unwrap_or_default()),
        ("key_id", provider.key_id.as_deref().unwrap_or_default()),
        ("scopes", &provider.scopes.join(" ")),
        ("enabled", switch(provider.enabled)),
        ("admit_all", switch(provider.admit_all)),
        ("trust_email", switch(provider.trust_email)),
        ("trust_amr", switch(provider.trust_amr)),
        ("allow_other_ways_in", switch(provider.allow_other_ways_in)),
        ("groups_claim", &provider.groups_claim),
        ("group_roles", &Vec::from_iter(mappings).join("\n")),
    ])
}

pub(super) fn parse(values: &Values) -> Result<IdentityProviderChanges, Invalid> {
    let sent = |name| values.has(name).then(|| values.get(name).to_owned());
    let switch = |name| Some(values.filled(name).is_some());
    let lines = values.get("group_roles").lines().filter(|line| !line.trim().is_empty());
    parse_fields!(
        group_roles = lines.map(ProviderFields::split_group_role).collect::<Result<_, _>>()
    );
    let fields = ProviderFields {
        kind: sent("kind"),
        name: sent("name"),
        slug: values.filled("slug"),
        issuer: sent("issuer"),
        client_id: sent("client_id"),
        client_secret: values.filled("client_secret").map(Into::into),
        team_id: sent("team_id"),
        key_id: sent("key_id"),
        scopes: Some(values.get("scopes").split_whitespace().map(String::from).collect()),
        enabled: switch("enabled"),
        admit_all: switch("admit_all"),
        trust_email: switch("trust_email"),
        trust_amr: switch("trust_amr"),
        allow_other_ways_in: switch("allow_other_ways_in"),
        groups_claim: sent("groups_claim"),
        group_roles: Some(group_roles),
    };
    fields.parse()
}
