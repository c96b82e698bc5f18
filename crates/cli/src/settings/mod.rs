//! Settings: which there are, where they come from, and what they mean.

mod catalogue;
mod core;
mod files;
mod serve;

pub(crate) use catalogue::flags;
pub(crate) use serve::LogFormat;

use std::collections::HashMap;
use std::env;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail};
use clap::ArgMatches;
use secrecy::SecretString;

use self::catalogue::CATALOGUE;

const DOTENV: &str = ".env";
const DEFAULT_FILE: &str = "doorward.toml";

/// The text of each setting that is set, with the place that set it.
pub(crate) struct Settings(HashMap<&'static str, (String, String)>);

/// One source of values, by upper-case name.
struct Layer {
    place: String,
    values: HashMap<String, String>,
}

impl Settings {
    pub(crate) fn load(matches: &ArgMatches, file: Option<PathBuf>) -> Result<Self> {
        let mut layers = vec![from_flags(matches), from_environment()?];
        // A folder of that name is a Python virtual environment.
        if Path::new(DOTENV).is_file() {
            layers.push(Layer {
                place: DOTENV.into(),
                values: files::read_dotenv(Path::new(DOTENV))?,
            });
        }
        let named = file.or_else(|| {
            env::var_os("DOORWARD_CONFIG").filter(|path| !path.is_empty()).map(PathBuf::from)
        });
        if let Some(path) =
            named.or_else(|| Some(PathBuf::from(DEFAULT_FILE)).filter(|path| path.exists()))
        {
            layers.push(Layer {
                place: path.display().to_string(),
                values: files::read_toml(&path)?,
            });
        }
        let mut settings = HashMap::new();
        for setting in CATALOGUE.iter() {
            let mut found = layers.iter().map(|layer| layer.get(&setting.name, setting.is_secret));
            if let Some(value) = found.find_map(Result::transpose).transpose()? {
                settings.insert(setting.name.as_str(), value);
            }
        }
        Ok(Self(settings))
    }

    fn text(&self, name: &str) -> Option<&str> {
        debug_assert!(
            CATALOGUE.iter().any(|setting| setting.name == name),
            "{name} is not in the catalogue"
        );
        self.0.get(name).map(|(text, _)| text.as_str())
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
        let (text, place) = self.0.get(name).cloned().unwrap_or_default();
        let is_secret = CATALOGUE.iter().any(|setting| setting.name == name && setting.is_secret);
        let shown = if is_secret { "the value".into() } else { format!("{text:?}") };
        anyhow!("{name} (from {place}): {shown} is not allowed; use {allowed}")
    }

    fn switch(&self, name: &str, default: bool) -> Result<bool> {
        let (on, off) = (["true", "yes", "on", "1"], ["false", "no", "off", "0"]);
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

    fn line(&self, name: &str) -> Result<Option<String>> {
        let is_line = |text: &str| text.chars().count() <= 100 && !text.contains(char::is_control);
        self.get(name, "one line of at most 100 characters", |text| {
            is_line(text).then(|| text.into())
        })
    }
}

impl Layer {
    /// An empty value counts as unset.
    fn get(&self, name: &str, is_secret: bool) -> Result<Option<(String, String)>> {
        let value = |name: &str| self.values.get(name).filter(|value| !value.trim().is_empty());
        let file_name = format!("{name}_FILE");
        match (value(name), value(&file_name).filter(|_| is_secret)) {
            (Some(_), Some(_)) => {
                bail!("{name} and {file_name} are both set in {}; keep one", self.place)
            }
            (Some(text), None) => {
                Ok(Some((if is_secret { text } else { text.trim() }.into(), self.place.clone())))
            }
            (None, Some(path)) => {
                let secret = files::read_secret(Path::new(path))
                    .with_context(|| format!("{file_name} (from {})", self.place))?;
                Ok(Some((secret, format!("the file {path}"))))
            }
            (None, None) => Ok(None),
        }
    }
}

/// A flag may stand before or after a subcommand; the later one wins.
fn from_flags(matches: &ArgMatches) -> Layer {
    let levels = std::iter::successors(Some(matches), |matches| {
        matches.subcommand().map(|(_, inner)| inner)
    });
    let values = levels.flat_map(|matches| {
        catalogue::names().filter_map(|name| {
            Some((name.clone(), matches.try_get_one::<String>(&name).ok()??.clone()))
        })
    });
    Layer { place: "the command line".into(), values: values.collect() }
}

fn from_environment() -> Result<Layer> {
    let mut values = HashMap::new();
    for name in catalogue::names() {
        match env::var(&name) {
            Ok(value) => drop(values.insert(name, value)),
            Err(env::VarError::NotPresent) => {}
            Err(env::VarError::NotUnicode(_)) => {
                bail!("{name} (from the environment) is not UTF-8")
            }
        }
    }
    Ok(Layer { place: "the environment".into(), values })
}
