//! The parameter that carries a browser's destination from page to page.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use crate::links::path_with;

/// Escaping can triple a URL's length, and Base64 adds a third. Proxies refuse long headers, so
/// beyond this length the shorter of the two is used.
const LONG: usize = 2048;
const IN_BASE64: &str = "next64";

/// `page` with a query that has `next` and `others`, of which empty values are left out.
pub fn passing_on(page: &str, next: &str, others: &[(&str, &str)]) -> String {
    let with = |first: (&str, &str)| path_with(page, &[&[first], others].concat());
    let escaped = with(("next", next));
    if escaped.len() <= LONG {
        return escaped;
    }
    let encoded = with((IN_BASE64, &BASE64_URL_SAFE_NO_PAD.encode(next)));
    if encoded.len() < escaped.len() { encoded } else { escaped }
}

/// A query's pair, with the form for long destinations turned back into `next`.
pub fn plain((name, value): (String, String)) -> (String, String) {
    if name != IN_BASE64 {
        return (name, value);
    }
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(value).unwrap_or_default();
    ("next".into(), String::from_utf8(bytes).unwrap_or_default())
}
