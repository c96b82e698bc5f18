//! What a proxy's configuration says in the query.

use std::cell::LazyCell;

use actix_web::http::header::{HeaderName, HeaderValue};
use doorward_domain::roles::PermissionName;
use doorward_domain::{Invalid, Problem};
use doorward_web::{Context, Flag, Operation};
use serde_json::json;

use super::forwarded;
use super::visitor::Visitor;

const PERMISSION: &str = "permission";

/// What someone might write who means to keep people out.
const DEMANDS: &[&str] = &[
    "2fa",
    "allow",
    "app",
    "application",
    "group",
    "mfa",
    "perm",
    "privilege",
    "require",
    "required",
    "role",
    "scope",
    "secondfactor",
    "slug",
    "twofactor",
];

/// The same, but as common in an application's own queries.
const HINTS: &[&str] = &[
    "access", "admin", "allowed", "deny", "domain", "email", "factor", "has", "level", "only",
    "policy", "team", "user",
];

#[derive(Default)]
pub(super) struct Options {
    pub(super) permissions: Vec<PermissionName>,
    echo: bool,
    preflight: bool,
}

impl Options {
    /// A hand-written file for Caddy passes on the client's query, and must keep working. So a mere
    /// hint at a demand is ignored if the client's query has it.
    pub(super) fn of_check(context: &Context) -> Result<Self, Invalid> {
        let clients = LazyCell::new(|| forwarded::clients_parameters(&context.request));
        Self::of(context, |name| clients.contains(name))
    }

    pub(super) fn of_gate(context: &Context) -> Result<Self, Invalid> {
        let options = Self::of(context, |_| false).ok();
        let advice = "the gate takes no demand in its query; put that in the application's rules";
        options.filter(|it| it.permissions.is_empty()).ok_or_else(|| Problem::rule(advice).at(""))
    }

    /// A proxy's mistake must not let everyone pass. So an empty permission (a variable that was not
    /// set) and any name that looks meant as a demand are errors. Other names are ignored.
    fn of(context: &Context, is_excused: impl Fn(&str) -> bool) -> Result<Self, Invalid> {
        let mut options = Self::default();
        for (name, value) in context.query_pairs() {
            match name.as_str() {
                PERMISSION => {
                    let permission = PermissionName::parse(&value);
                    options.permissions.push(permission.map_err(|problem| problem.at(PERMISSION))?);
                }
                "echo" | "preflight" | "redirect" if Flag::parse(&value).is_some() => {
                    options.echo |= name == "echo" && is_on(&value);
                    options.preflight |= name == "preflight" && is_on(&value);
                }
                _ if is_demand(&name, &value)
                    || hints_at_demand(&name, &value) && !is_excused(&name) =>
                {
                    let advice =
                        "write the parameter as permission=NAME, or use an application's gate";
                    return Err(Problem::rule(advice).at(PERMISSION));
                }
                _ => {}
            }
        }
        Ok(options)
    }

    /// The headers that a 200 repeats, for the proxy to put in the place of the client's.
    pub(super) fn echoed(
        &self,
        context: &Context,
        visitor: &Visitor,
    ) -> Vec<(HeaderName, HeaderValue)> {
        if self.echo { visitor.foreign_credentials(context) } else { Vec::new() }
    }

    /// Whether this is a CORS preflight, and the proxy, not the client, has said that those may pass.
    pub(super) fn lets_preflight_pass(&self, context: &Context) -> bool {
        let request = &context.request;
        self.preflight
            && forwarded::is_preflight(request)
            && !forwarded::clients_parameters(request).contains("preflight")
    }

    pub(super) fn describe(operation: &mut Operation) {
        let flags = [
            (
                "redirect",
                "Answer a browser that must sign in with 302, for a proxy that relays the answer.",
            ),
            (
                "echo",
                "Repeat `Authorization` and `X-API-Key` in a 200, unless they are Doorward's.",
            ),
            ("preflight", "Let a CORS preflight pass without credentials."),
        ];
        operation.parameters.extend(flags.map(|(name, description)| {
            json!({"name": name, "in": "query", "schema": {"type": "boolean"}, "description": description})
        }));
    }
}

/// This holds for a refusal too, which is made without the other options.
pub(super) fn wants_redirect(context: &Context) -> bool {
    context.query_pairs().iter().any(|(name, value)| name == "redirect" && is_on(value))
}

fn is_on(value: &str) -> bool {
    Flag::parse(value).is_some_and(|Flag(on)| on)
}

fn is_demand(name: &str, value: &str) -> bool {
    let letters = name.chars().filter(char::is_ascii_alphanumeric).take(32);
    let word = String::from_iter(letters).to_ascii_lowercase();
    let is_permission_alone = name.contains(':') || name.is_empty() && !value.is_empty();
    is_permission_alone
        || word.contains("permi")
        || strsim::osa_distance(&word, PERMISSION) <= 2
        || DEMANDS.contains(&word.strip_suffix('s').unwrap_or(&word))
}

/// Such as `allowed_groups=staff`, or `echo=true?permission=a` with its wrong separator.
fn hints_at_demand(name: &str, value: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let mut words = name.split(|c: char| !c.is_ascii_alphanumeric());
    let is_hint = |word: &str| {
        DEMANDS.iter().chain(HINTS).any(|own| word == *own || word.strip_suffix('s') == Some(own))
    };
    words.any(is_hint) || value.contains("permission=")
}
