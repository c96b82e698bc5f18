//! Finding what belongs to a path.
//!
//! Actix's own router tries its resources one by one, which with these many routes took a tenth of
//! the time of a credential check. A fixed path takes one look-up here.

use std::collections::{BTreeMap, HashMap};

use percent_encoding::percent_decode_str;

/// The values of a path's `{name}` segments, decoded, by name.
pub(crate) type Segments = Vec<(String, String)>;

pub(crate) struct Paths<T> {
    fixed: HashMap<String, Vec<T>>,
    /// By their segments. `{` sorts after every letter, so a fixed segment wins over a `{name}`.
    patterns: BTreeMap<Vec<String>, Vec<T>>,
}

impl<T> Default for Paths<T> {
    fn default() -> Self {
        Self { fixed: HashMap::new(), patterns: BTreeMap::new() }
    }
}

impl<T> Paths<T> {
    pub(crate) fn add(&mut self, template: &str, item: T) {
        let template = without_trailing_slash(template);
        if template.contains('{') {
            self.patterns
                .entry(template.split('/').map(String::from).collect())
                .or_default()
                .push(item);
        } else {
            self.fixed.entry(template.into()).or_default().push(item);
        }
    }

    /// Empty if no template matches.
    pub(crate) fn find(&self, path: &str) -> (&[T], Segments) {
        let path = without_trailing_slash(path);
        if let Some(items) = self.fixed.get(path) {
            return (items, Vec::new());
        }
        let parts: Vec<_> = path.split('/').collect();
        let fits = |(segment, part): (&String, &&str)| {
            segment == part || segment.starts_with('{') && !part.is_empty()
        };
        let found = self.patterns.iter().find(|(pattern, _)| {
            pattern.len() == parts.len() && pattern.iter().zip(&parts).all(fits)
        });
        let Some((pattern, items)) = found else { return (&[], Vec::new()) };
        let named = pattern.iter().zip(parts).filter_map(|(segment, part)| {
            let name = segment.strip_prefix('{')?.strip_suffix('}')?;
            Some((name.into(), percent_decode_str(part).decode_utf8_lossy().into()))
        });
        (items, named.collect())
    }
}

fn without_trailing_slash(path: &str) -> &str {
    path.strip_suffix('/').unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
    use proptest::prelude::*;

    use super::*;

    fn paths() -> Paths<&'static str> {
        let mut paths = Paths::default();
        for template in
            ["/", "/users/", "/users/me", "/users/{id}", "/users/{id}/ban", "/users/keys/{key}"]
        {
            paths.add(template, template);
        }
        paths
    }

    #[test]
    fn the_most_specific_template_wins_with_or_without_a_trailing_slash() {
        let found = [
            "/",
            "/users",
            "/users/me/",
            "/users/7/",
            "/users/keys/ban",
            "/users//ban",
            "/users/7/x",
        ]
        .map(|path| paths().find(path).0.concat());
        assert_eq!(
            found,
            ["/", "/users/", "/users/me", "/users/{id}", "/users/keys/{key}", "", ""]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_segment_is_decoded_exactly_once(value in "[%2F/+ .é]{1,8}") {
            let path = format!("/users/{}/ban", utf8_percent_encode(&value, NON_ALPHANUMERIC));
            prop_assert_eq!(paths().find(&path).1, [("id".to_owned(), value)]);
        }
    }
}
