//! Settings: which there are, where they come from, and what they mean.

mod catalogue;
mod conninfo;
mod core;
mod dotenv;
mod entry;
mod files;
mod foreign;
mod mail;
mod secrets;
mod serve;
mod sources;
mod strict;

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Result, anyhow};
pub(crate) use catalogue::{first_named_in, flags};
use doorward_domain::rate_limits::RateLimit;
use doorward_web::Finding;
use secrecy::SecretString;
pub(crate) use serve::LogFormat;

use self::catalogue::CATALOGUE;

pub(crate) struct Settings {
    /// The text of each setting that is set, with the place that set it.
    values: HashMap<&'static str, (String, String)>,
    /// What looked meant for Doorward, and was not taken as it was meant.
    pub(crate) notes: Vec<Finding>,
}

impl Settings {
    fn text(&self, name: &str) -> Option<&str> {
        debug_assert!(
            CATALOGUE.iter().any(|setting| setting.name == name),
            "{name} is not in the catalogue"
        );
        self.values.get(name).map(|(text, _)| text.as_str())
    }

    fn secret(&self, name: &str) -> Option<SecretString> {
        self.text(name).map(SecretString::from)
    }

    /// `parse` gives `None` for a value that is not among the `allowed`.
    fn get<T>(
        &self,
        name: &str,
        allowed: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        self.text(name).map(|text| parse(text).ok_or_else(|| self.bad(name, allowed))).transpose()
    }

    fn bad(&self, name: &str, allowed: &str) -> anyhow::Error {
        let (text, place) = self.values.get(name).cloned().unwrap_or_default();
        let is_secret = CATALOGUE.iter().any(|setting| setting.name == name && setting.is_secret);
        let shown = if is_secret { "the value".into() } else { format!("{text:?}") };
        anyhow!("{name} (from {place}): {shown} is not allowed; use {allowed}")
    }

    fn switch(&self, name: &str, default: bool) -> Result<bool> {
        let on = ["true", "yes", "on", "1"];
        let off = ["false", "no", "off", "0"];
        let parse = |text: &str| {
            let text = text.to_lowercase();
            on.contains(&text.as_str())
                .then_some(true)
                .or(off.contains(&text.as_str()).then_some(false))
        };
        Ok(self.get(name, "true or false", parse)?.unwrap_or(default))
    }

    fn number<T: FromStr + PartialOrd + Display>(
        &self,
        name: &str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>> {
        let allowed = format!("a whole number from {} to {}", range.start(), range.end());
        self.get(name, &allowed, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    fn one_of<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let allowed = Vec::from_iter(choices.iter().map(|(word, _)| *word)).join(" or ");
        self.get(name, &allowed, |text| {
            choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|choice| choice.1)
        })
    }

    /// Items with commas between them; the word `none` is an empty list.
    fn list<T>(
        &self,
        name: &str,
        allowed: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<Vec<T>>> {
        self.get(name, allowed, |text| match text {
            none if none.eq_ignore_ascii_case("none") => Some(Vec::new()),
            text => {
                text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(parse).collect()
            }
        })
    }

    fn rate_limit(&self, name: &str) -> Result<Option<RateLimit>> {
        let allowed = "a number above 0 per second, minute, hour or day, as in 5/minute";
        self.get(name, allowed, |text| text.parse().ok())
    }

    fn line(&self, name: &str) -> Result<Option<String>> {
        let is_line = |text: &str| text.chars().count() <= 100 && !text.contains(char::is_control);
        self.get(name, "one line of at most 100 characters", |text| {
            is_line(text).then(|| text.into())
        })
    }
}
