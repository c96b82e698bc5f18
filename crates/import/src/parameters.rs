//! The old system's secrets, from a file that it already has: Firebase's hash parameters, Devise's
//! initializer, or an application's `.env`.

use std::collections::BTreeMap;

use crate::error::{FileError, unreadable};
use crate::table::values::bare;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Parameter {
    Algorithm,
    SignerKey,
    SaltSeparator,
    Rounds,
    MemoryCost,
    Pepper,
    AppKey,
    BetterAuthSecret,
    BetterAuthSecrets,
    /// What Better Auth falls back to.
    AuthSecret,
}

/// Written `name: value`, in the console's text or in the API's JSON.
const OF_FIREBASE: [(Parameter, &[&str]); 5] = [
    (Parameter::Algorithm, &["algorithm"]),
    (Parameter::SignerKey, &["base64signerkey", "signerkey"]),
    (Parameter::SaltSeparator, &["base64saltseparator", "saltseparator"]),
    (Parameter::Rounds, &["rounds"]),
    (Parameter::MemoryCost, &["memcost", "memorycost"]),
];
/// Written `name = value`.
const ASSIGNED: [(Parameter, &[&str]); 5] = [
    (Parameter::Pepper, &["pepper", "devisepepper"]),
    (Parameter::AppKey, &["appkey"]),
    (Parameter::BetterAuthSecret, &["betterauthsecret"]),
    (Parameter::BetterAuthSecrets, &["betterauthsecrets"]),
    (Parameter::AuthSecret, &["authsecret"]),
];

#[derive(Default)]
pub(crate) struct Parameters(BTreeMap<Parameter, String>);

impl Parameters {
    /// `None` if the text is of another kind.
    pub(crate) fn read(text: &str) -> Result<Option<Self>, FileError> {
        let pairs = text.split(['\n', ',', '{', '}']).filter_map(|pair| pair.split_once(':'));
        let mut found = BTreeMap::from_iter(pairs.filter_map(|(name, value)| {
            Some((named(&OF_FIREBASE, name)?, value.trim().trim_matches('"').to_owned()))
        }));
        if !found.contains_key(&Parameter::SignerKey) {
            found.clear();
        }
        // An initializer that sets no pepper says that there is none.
        if text.lines().any(|line| line.starts_with("Devise.setup")) {
            found.insert(Parameter::Pepper, String::new());
        }
        for (name, value) in text.lines().filter_map(|line| line.trim().split_once('=')) {
            let name = name.strip_prefix("export ").unwrap_or(name);
            // Ruby sets it on a variable of any name, which is mostly `config`.
            let own = name.rsplit_once('.').map_or(name, |(_, own)| own);
            if let Some(parameter) = named(&ASSIGNED, own).filter(|_| !name.starts_with('#')) {
                let value = literal(name, value.trim()).ok_or_else(|| {
                    unreadable(format!("{} is not plain text here; give its value", name.trim()))
                })?;
                found.extend((!value.is_empty()).then(|| (parameter, value.into())));
            }
        }
        Ok((!found.is_empty()).then_some(Self(found)))
    }

    pub(crate) fn get(&self, parameter: Parameter) -> Option<&str> {
        self.0.get(&parameter).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub(crate) fn has_any(&self, parameters: &[Parameter]) -> bool {
        parameters.iter().any(|parameter| self.0.contains_key(parameter))
    }

    pub(crate) fn extend(&mut self, more: Self) {
        self.0.extend(more.0);
    }
}

fn named(known: &[(Parameter, &[&str])], name: &str) -> Option<Parameter> {
    let name = bare(name);
    known.iter().find(|(_, spellings)| spellings.contains(&&*name)).map(|(parameter, _)| *parameter)
}

/// `None` for a value that Ruby or a shell would compute, or that has escapes.
fn literal<'a>(name: &str, value: &'a str) -> Option<&'a str> {
    let (text, rest) = match value.chars().next() {
        Some(quote @ ('\'' | '"')) => value[1..].split_once(quote)?,
        _ if name.contains('.') => return None,
        _ => value.split_once(' ').unwrap_or((value, "")),
    };
    let is_computed = ["${", "#{", "\\"].iter().any(|mark| text.contains(mark));
    let rest = rest.trim();
    (!is_computed && (rest.is_empty() || rest.starts_with('#'))).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str, parameter: Parameter) -> Option<String> {
        Some(Parameters::read(text).unwrap()?.get(parameter)?.into())
    }

    #[test]
    fn a_secret_is_read_from_the_file_that_its_system_keeps_it_in() {
        for (text, parameter, expected) in [
            ("hash_config {\n  base64_signer_key: a+b==,\n}", Parameter::SignerKey, "a+b=="),
            (r#"{"hashConfig":{"signerKey":"k","memoryCost":14}}"#, Parameter::MemoryCost, "14"),
            (
                "Devise.setup do |config|\n  config.pepper = 'a #b' # c\nend",
                Parameter::Pepper,
                "a #b",
            ),
            ("Devise.setup do |c|\n  c.pepper = \"spice\"\nend", Parameter::Pepper, "spice"),
            ("APP_NAME=Shop\nAPP_KEY=base64:a/b=\n", Parameter::AppKey, "base64:a/b="),
            ("export BETTER_AUTH_SECRET=\"a b\"", Parameter::BetterAuthSecret, "a b"),
        ] {
            assert_eq!(value(text, parameter).as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn a_comment_or_a_table_holds_no_secret() {
        for text in ["# config.pepper = 'unused'", "pepper:$apr1$a$b", "email,note\na,rounds: 8"] {
            assert!(Parameters::read(text).unwrap().is_none(), "{text}");
        }
    }

    #[test]
    fn a_computed_value_is_refused() {
        for text in ["config.pepper = ENV['PEPPER']", "config.pepper = 'a' + b", "pepper=${OTHER}"]
        {
            assert!(Parameters::read(text).is_err(), "{text}");
        }
    }
}
