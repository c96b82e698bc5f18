//! Where settings come from, and which place wins.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ArgMatches;
use doorward_web::Finding;

use super::catalogue::{self, CATALOGUE};
use super::dotenv::Dotenv;
use super::foreign::FOREIGN_NAMES;
use super::{Settings, files};

const DOTENV: &str = ".env";
const DEFAULT_FILE: &str = "doorward.toml";

/// One source of values, by upper-case name. A name that is no setting has an empty value.
struct Layer {
    place: String,
    values: HashMap<String, String>,
}

impl Settings {
    pub(crate) fn load(matches: &ArgMatches, file: Option<PathBuf>) -> Result<Self> {
        let mut environment = from_environment()?;
        let mut notes = environment.drop_service_links();
        let mut layers = vec![from_flags(matches), environment];
        // A folder of that name is a Python virtual environment.
        if Path::new(DOTENV).is_file() {
            let dotenv = Dotenv::read(Path::new(DOTENV))?;
            notes.extend(dotenv.notes);
            layers.push(Layer { place: DOTENV.into(), values: dotenv.values });
        }
        let named = file.or_else(|| {
            env::var_os("DOORWARD_CONFIG").filter(|path| !path.is_empty()).map(PathBuf::from)
        });
        if let Some(path) =
            named.or_else(|| Some(PathBuf::from(DEFAULT_FILE)).filter(|path| path.exists()))
        {
            let layer =
                Layer { place: path.display().to_string(), values: files::read_toml(&path)? };
            notes.extend(layer.unmeant_escapes());
            layers.push(layer);
        }
        let mut settings = HashMap::new();
        for setting in CATALOGUE.iter() {
            let mut found = layers.iter().map(|layer| layer.get(&setting.name, setting.is_secret));
            if let Some(value) = found.find_map(Result::transpose).transpose()? {
                settings.insert(setting.name.as_str(), value);
            }
        }
        for layer in &layers {
            notes.extend(layer.strays(|name| settings.contains_key(name)));
        }
        Self { values: settings, notes }.with_strict_defaults()
    }
}

impl Layer {
    /// Other programs' names are no error, but one that was meant for Doorward must not pass unseen.
    fn strays(&self, is_set: impl Fn(&str) -> bool) -> Vec<Finding> {
        let place = &self.place;
        let mut notes = Vec::new();
        let mut names = Vec::from_iter(self.values.keys().map(String::as_str));
        names.sort();
        for (meant, form, aliases) in FOREIGN_NAMES {
            let found = Vec::from_iter(names.extract_if(.., |name| aliases.contains(name)));
            if !found.is_empty() && !is_set(meant) {
                let summary = format!("Doorward does not read {} (from {place})", found.join(", "));
                notes.push(Finding::warning(meant, summary, format!("set {meant}={form} instead")));
            }
        }
        for name in names {
            if let Some(meant) = catalogue::lookalike(name).filter(|meant| !is_set(meant)) {
                let summary = format!("{} (from {place}) is not a setting", name.escape_debug());
                notes.push(Finding::warning(&meant, summary, format!("did you mean {meant}?")));
            }
        }
        notes
    }

    /// Kubernetes and Docker set `MAIL_PORT=tcp://…` in every container beside a service called `mail`.
    fn drop_service_links(&mut self) -> Vec<Finding> {
        let is_link =
            |value: &str| ["tcp://", "udp://", "sctp://"].iter().any(|it| value.starts_with(it));
        let links = self.values.extract_if(|name, value| name.ends_with("PORT") && is_link(value));
        let note = |(name, _): (String, String)| {
            let summary =
                format!("{name} (from the environment) is a link to a service, and is ignored");
            Finding::warning(
                &name,
                summary,
                format!("set {name} to a number, or turn enableServiceLinks off"),
            )
        };
        links.map(note).collect()
    }

    /// TOML reads `"C:\temp\new"` without a complaint, as text with a tab and a line break.
    fn unmeant_escapes(&self) -> Vec<Finding> {
        // A string of several lines ends with a line break, and means no harm by it.
        let is_odd = |value: &str| value.trim_end_matches(['\r', '\n']).contains(char::is_control);
        let odd = self.values.iter().filter(|(_, value)| is_odd(value));
        let note = |name: &String| {
            let summary = format!("{name} (from {}) holds a control character", self.place);
            Finding::warning(name, summary, files::BACKSLASH)
        };
        odd.map(|(name, _)| note(name)).collect()
    }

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
    let all_names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    let mut values: HashMap<_, _> = all_names.map(|name| (name, String::new())).collect();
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
