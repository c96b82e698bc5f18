//! Writing links.

/// `path` with a query, of which empty values are left out.
pub fn path_with(path: &str, pairs: &[(&str, &str)]) -> String {
    let filled = Vec::from_iter(pairs.iter().filter(|(_, value)| !value.is_empty()));
    match serde_urlencoded::to_string(filled) {
        Ok(query) if !query.is_empty() => format!("{path}?{query}"),
        _ => path.into(),
    }
}
