//! A rule as one line of text, for the console and the command line:
//! `POST,DELETE /reports permission=reports:write second_factor`.

use std::fmt;

use super::{Demand, Effect, Rule, RuleFields};
use crate::model::{FieldRule, Invalid};

impl Rule {
    pub fn parse_line(line: &str) -> Result<Self, Invalid> {
        let mut words = line.split_whitespace().peekable();
        let mut methods = Vec::new();
        while let Some(word) = words.next_if(|word| !word.contains('/')) {
            methods.extend(word.split(',').filter(|name| !name.is_empty()).map(String::from));
        }
        let misspelt = || FieldRule::RuleLine.broken().at("");
        let mut fields = RuleFields {
            path: words.next().ok_or_else(misspelt)?.into(),
            methods: (!methods.is_empty()).then_some(methods),
            ..RuleFields::default()
        };
        words.peek().ok_or_else(misspelt)?;
        for word in words {
            match (word, word.strip_prefix("permission=")) {
                (_, Some(name)) if fields.permission.is_none() => {
                    fields.permission = Some(name.into());
                }
                ("second_factor", _) => fields.second_factor = true,
                ("public", _) if fields.public.is_none() => fields.public = Some(true),
                ("signed_in", _) if fields.public.is_none() => fields.public = Some(false),
                _ => return Err(misspelt()),
            }
        }
        Self::parse(&fields)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(methods) = &self.methods {
            write!(f, "{} ", methods.join(","))?;
        }
        match &self.effect {
            Effect::Public => write!(f, "{} public", self.path),
            Effect::Guard(demand) => write!(f, "{} {demand}", self.path),
        }
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.permission, self.second_factor) {
            (Some(name), true) => write!(f, "permission={name} second_factor"),
            (Some(name), false) => write!(f, "permission={name}"),
            (None, true) => f.write_str("second_factor"),
            (None, false) => f.write_str("signed_in"),
        }
    }
}
