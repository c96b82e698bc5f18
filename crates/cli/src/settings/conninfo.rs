//! libpq's other way to name a database: `host=db dbname=doorward password='a b'`.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

/// The same parameters as a URL. `None` unless `text` has that form and says where to connect.
pub(super) fn as_url(text: &str) -> Option<String> {
    let mut rest = text.trim_start();
    let mut pairs = Vec::new();
    while !rest.is_empty() {
        let (key, after) = rest.split_once('=')?;
        let (value, after) = take_value(after.trim_start())?;
        pairs.push((key.trim_end(), value));
        rest = after.trim_start();
    }
    let is_key = |key: &str| key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    let is_place = |key: &str| ["host", "hostaddr", "dbname", "service"].contains(&key);
    let is_conninfo =
        pairs.iter().all(|(key, _)| is_key(key)) && pairs.iter().any(|(key, _)| is_place(key));
    let encoded = pairs
        .iter()
        .map(|(key, value)| format!("{key}={}", utf8_percent_encode(value, NON_ALPHANUMERIC)));
    is_conninfo.then(|| format!("postgres://?{}", Vec::from_iter(encoded).join("&")))
}

/// A value ends at white space, or at its closing quote. A backslash takes the next character as it is.
fn take_value(text: &str) -> Option<(String, &str)> {
    let quoted = text.strip_prefix('\'');
    let mut characters = quoted.unwrap_or(text).chars();
    let mut value = String::new();
    loop {
        match characters.next() {
            Some('\\') => value.extend(characters.next()),
            Some('\'') if quoted.is_some() => break,
            Some(space) if space.is_ascii_whitespace() && quoted.is_none() => break,
            Some(character) => value.push(character),
            None if quoted.is_some() => return None,
            None => break,
        }
    }
    Some((value, characters.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_libpqs_form_becomes_a_url() {
        for (text, query) in [
            ("host=a,b port = 1", Some("host=a%2Cb&port=1")),
            (r"dbname=d password='a \'&' user=''", Some("dbname=d&password=a%20%27%26&user=")),
            ("host=a password='open", None),
            ("Host=a;Database=d", None),
            ("mysql://a/d?host=b", None),
            ("user=me", None),
            ("data/doorward.db", None),
        ] {
            assert_eq!(as_url(text), query.map(|query| format!("postgres://?{query}")), "{text}");
        }
    }
}
