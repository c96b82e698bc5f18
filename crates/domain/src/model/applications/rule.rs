use serde::{Deserialize, Serialize};

use super::RulePath;
use crate::model::roles::PermissionName;
use crate::model::{FieldRule, Invalid, Problem, optional};

/// Those of HTTP and WebDAV. Any other is more likely a slip, which would leave a path unguarded.
const METHODS: &[&str] = &[
    "GET",
    "HEAD",
    "POST",
    "PUT",
    "PATCH",
    "DELETE",
    "OPTIONS",
    "QUERY",
    "TRACE",
    "CONNECT",
    "PROPFIND",
    "PROPPATCH",
    "MKCOL",
    "MKCALENDAR",
    "COPY",
    "MOVE",
    "LOCK",
    "UNLOCK",
    "REPORT",
    "SEARCH",
    "PURGE",
];

/// What it takes to enter, besides being signed in.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Demand {
    pub permission: Option<PermissionName>,
    pub second_factor: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Effect {
    /// Open to anyone.
    Public,
    Guard(Demand),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rule {
    pub path: RulePath,
    /// In upper case. `None` stands for every method.
    pub methods: Option<Vec<String>>,
    pub effect: Effect,
}

/// A rule as it is written, and as it is stored.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RuleFields {
    pub path: String,
    pub methods: Option<Vec<String>>,
    pub permission: Option<String>,
    pub second_factor: bool,
    /// `Some(false)` with no demand asks only that the caller is signed in.
    pub public: Option<bool>,
}

impl Rule {
    pub fn parse(fields: &RuleFields) -> Result<Self, Invalid> {
        parse_fields! {
            path = RulePath::parse(&fields.path),
            methods = fields.methods.as_deref().map(parse_methods).transpose(),
            permission = optional(&fields.permission, PermissionName::parse),
        }
        let demand = Demand { permission, second_factor: fields.second_factor };
        let effect = match (fields.public, demand == Demand::default()) {
            (Some(true), true) => Effect::Public,
            (Some(true), false) => return Err(FieldRule::PublicWithDemand.broken().at("public")),
            (None, true) => return Err(FieldRule::RuleWithoutEffect.broken().at("permission")),
            (Some(false), _) | (None, false) => Effect::Guard(demand),
        };
        Ok(Self { path, methods, effect })
    }

    /// Gathers the rules of a list, or else names each bad field like `rules.2.path`.
    pub fn gather(
        parsed: impl IntoIterator<Item = Result<Self, Invalid>>,
    ) -> Result<Vec<Self>, Invalid> {
        let mut rules = Vec::new();
        let mut invalid = Invalid::default();
        for (index, rule) in parsed.into_iter().enumerate() {
            match rule {
                Ok(rule) => rules.push(rule),
                Err(Invalid(problems)) => invalid.0.extend(problems.into_iter().map(|mut each| {
                    each.field =
                        format!("rules.{index}.{}", each.field).trim_end_matches('.').into();
                    each
                })),
            }
        }
        if invalid.0.is_empty() { Ok(rules) } else { Err(invalid) }
    }

    pub(super) fn parse_method(name: &str) -> Result<String, Problem> {
        let method = name.trim().to_ascii_uppercase();
        if METHODS.contains(&method.as_str()) {
            Ok(method)
        } else {
            Err(FieldRule::Method.broken())
        }
    }

    /// Wraps a rule read from storage, which passed the checks of its day.
    pub fn from_stored(fields: RuleFields) -> Self {
        let RuleFields { path, methods, permission, second_factor, public } = fields;
        let demand =
            Demand { permission: permission.map(PermissionName::from_stored), second_factor };
        let effect = if public == Some(true) { Effect::Public } else { Effect::Guard(demand) };
        Self { path: RulePath::from_stored(&path), methods, effect }
    }

    pub fn fields(&self) -> RuleFields {
        let Demand { permission, second_factor } = self.demand().cloned().unwrap_or_default();
        RuleFields {
            path: self.path.to_string(),
            methods: self.methods.clone(),
            permission: permission.map(|name| name.to_string()),
            second_factor,
            public: Some(self.effect == Effect::Public),
        }
    }

    pub fn demand(&self) -> Option<&Demand> {
        match &self.effect {
            Effect::Public => None,
            Effect::Guard(demand) => Some(demand),
        }
    }

    /// Applications answer HEAD with their handler for GET.
    pub(super) fn covers_method(&self, method: &str) -> bool {
        let covers = |own: &String| own == method || own == "GET" && method == "HEAD";
        self.methods.as_ref().is_none_or(|methods| methods.iter().any(covers))
    }

    /// A longer path is more specific, and then a rule that lists methods. A guard wins a tie.
    pub(super) fn specificity(&self) -> (usize, bool, bool) {
        (self.path.depth(), self.methods.is_some(), self.demand().is_some())
    }

    /// Whether one of the two opens what the other guards, with neither more specific.
    pub(super) fn contradicts(&self, other: &Self) -> bool {
        let shares_methods = || match (&self.methods, &other.methods) {
            (Some(own), Some(others)) => own.iter().any(|method| others.contains(method)),
            (own, others) => own == others,
        };
        self.demand().is_some() != other.demand().is_some()
            && self.path.caseless() == other.path.caseless()
            && shares_methods()
    }
}

fn parse_methods(names: &[String]) -> Result<Vec<String>, Problem> {
    let mut methods = Vec::new();
    for name in names {
        let method = Rule::parse_method(name)?;
        if !methods.contains(&method) {
            methods.push(method);
        }
    }
    if methods.is_empty() { Err(FieldRule::NoMethods.broken()) } else { Ok(methods) }
}
