//! A connection URL, divided as libpq divides it.
//!
//! That is not how the web does: a URL may list several hosts, and its password may hold `?` and `#`.

use std::env;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const MISREAD: &str = "DATABASE_URL does not lead to a server. If its password has any of \
    @ / % & = or a space, write them as %40 %2F %25 %26 %3D and %20";

pub(super) struct Url<'a> {
    scheme: &'a str,
    /// `user:password`.
    login: Option<&'a str>,
    /// The hosts, and the database's name.
    place: &'a str,
    query: &'a str,
}

/// One of libpq's parameters, which an environment variable can give too.
pub(super) struct Parameter {
    pub(super) key: &'static str,
    variable: &'static str,
}

impl Parameter {
    pub(super) const CERTIFICATE: Self = Self { key: "sslcert", variable: "PGSSLCERT" };
    pub(super) const CERTIFICATE_MODE: Self =
        Self { key: "sslcertmode", variable: "PGSSLCERTMODE" };
    pub(super) const MODE: Self = Self { key: "sslmode", variable: "PGSSLMODE" };
    pub(super) const ROOTS: Self = Self { key: "sslrootcert", variable: "PGSSLROOTCERT" };
    pub(super) const SERVICE: Self = Self { key: "service", variable: "PGSERVICE" };
    pub(super) const TARGET: Self =
        Self { key: "target_session_attrs", variable: "PGTARGETSESSIONATTRS" };
    const HOST: Self = Self { key: "host", variable: "PGHOST" };
}

impl<'a> Url<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (scheme, rest) = text.split_at(text.find("://").map_or(0, |at| at + "://".len()));
        let (login, rest) = match rest.split_once('@') {
            Some((login, rest)) if !login.contains('/') => (Some(login), rest),
            _ => (None, rest),
        };
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        Self { scheme, login, place, query: query.trim_end_matches('&') }
    }

    pub(super) fn setting(&self, parameter: &Parameter) -> Option<String> {
        let own = self.pairs().filter(|(key, _)| *key == parameter.key).last();
        let own = own.map(|(_, value)| percent_decode_str(value).decode_utf8_lossy().into_owned());
        own.or_else(|| env::var(parameter.variable).ok()).filter(|value| !value.is_empty())
    }

    pub(super) fn has_several_hosts(&self) -> bool {
        self.place.split('/').next().is_some_and(|hosts| hosts.contains(','))
            || self.setting(&Parameter::HOST).is_some_and(|hosts| hosts.contains(','))
    }

    /// The URL with more parameters. libpq takes the last value of each.
    pub(super) fn between(
        &self,
        defaults: &[(&str, String)],
        overrides: &[(&str, String)],
    ) -> String {
        let pair = |(key, value): &(&str, String)| {
            format!("{key}={}", utf8_percent_encode(value, NON_ALPHANUMERIC))
        };
        let own = (!self.query.is_empty()).then(|| self.query.to_owned());
        let pairs = defaults.iter().map(pair).chain(own).chain(overrides.iter().map(pair));
        let login = self.login.map(|login| format!("{login}@")).unwrap_or_default();
        format!("{}{login}{}?{}", self.scheme, self.place, Vec::from_iter(pairs).join("&"))
    }

    /// libpq's `message` on one line, unless it could show the password.
    ///
    /// Starring the password out wherever it occurs would give it away, as in "***ort 5432". And
    /// there is no need: libpq shows one only by quoting the URL, or a part that it has misread.
    pub(super) fn safe_to_show(&self, message: &str) -> String {
        // What follows an `&` in a password is taken for parameters, which libpq then does not know.
        let mut after_secret = self.pairs().skip_while(|(key, _)| !is_secret(key)).skip(1);
        let names_a_piece = after_secret.any(|(key, _)| message.contains(&format!("\"{key}\"")));
        if names_a_piece || self.may_be_misread() {
            return MISREAD.into();
        }
        let message =
            message.split_once(&format!("\"{}", self.scheme)).map_or(message, |cut| cut.0);
        Vec::from_iter(message.split_whitespace()).join(" ").trim_end_matches(':').into()
    }

    fn may_be_misread(&self) -> bool {
        let is_malformed = |text: &str| {
            let is_escape = |rest: &str| {
                rest.get(..2).is_some_and(|hex| u8::from_str_radix(hex, 16).is_ok_and(|it| it > 0))
                    && !rest.starts_with('+')
            };
            text.contains(' ') || !text.split('%').skip(1).all(is_escape)
        };
        let has_stray_secret = |text: &str| text.contains("password=");
        let has_secret = self.pairs().any(|(key, _)| is_secret(key));
        let is_doubtful = |pair: &str| match pair.split_once('=') {
            Some((key, value)) if is_secret(key) => is_malformed(value) || value.contains('='),
            Some((_, value)) if has_stray_secret(value) => true,
            Some(("user" | "application_name" | "options", _)) => false,
            Some(_) => pair.contains('@'),
            None => pair.contains('@') || has_secret,
        };
        self.login.is_some_and(|login| is_malformed(login) || has_stray_secret(login))
            || self.place.contains('@')
            || has_stray_secret(self.place)
            || self.query.split('&').any(is_doubtful)
    }

    fn pairs(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.query.split('&').filter_map(|pair| pair.split_once('='))
    }
}

fn is_secret(key: &str) -> bool {
    key.ends_with("password")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_go_around_the_operators_own() {
        for (url, whole) in [
            ("postgres://h", "postgres://h?a=1&z=%2F%40"),
            ("postgres://me:wh?t#@h/db", "postgres://me:wh?t#@h/db?a=1&z=%2F%40"),
            ("postgres://me:?@h,i:1/db?x=y&", "postgres://me:?@h,i:1/db?a=1&x=y&z=%2F%40"),
            ("postgres:///db?user=me@work", "postgres:///db?a=1&user=me@work&z=%2F%40"),
        ] {
            assert_eq!(Url::new(url).between(&[("a", "1".into())], &[("z", "/@".into())]), whole);
        }
    }

    #[test]
    fn the_last_value_of_a_parameter_counts() {
        let url = Url::new("postgres://me:?sslmode=x@h?sslmode=require&sslmode=verify%2Dfull");
        assert_eq!(url.setting(&Parameter::MODE).unwrap(), "verify-full");
    }

    #[test]
    fn a_message_is_withheld_only_if_the_password_may_have_been_misread() {
        for (url, is_shown) in [
            ("postgres://me:p@h/db", true),
            ("postgres://me:%40?#@h/db?application_name=a@b", true),
            ("postgres://h/db?user=me@work&password=a@b", true),
            ("postgres://me:a@b@h/db", false),
            ("postgres://me:1/b@h/db", false),
            ("postgres://me:a/b?c=d@h/db", false),
            ("postgres://me:100%@h/db", false),
            ("postgres://me:a b@h/db", false),
            ("postgres://h/db?password=a&b", false),
            ("postgres://h/db?password=a%00", false),
            ("postgres://h:1?user=me&password=a@b", false),
            ("postgres://me@h:1&password=a", false),
            ("postgres://me@h/db?sslmode=require?password=a", false),
            ("postgres://h/db?password=a&b=c", false),
            ("postgres://h/db?b=c&password=a&sslmode=require", true),
        ] {
            let shown = Url::new(url).safe_to_show("port 1:\n\t\"b\"");
            assert_eq!(shown, if is_shown { "port 1: \"b\"" } else { MISREAD }, "{url}");
        }
    }
}
