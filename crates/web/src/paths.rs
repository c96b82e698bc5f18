//! Finding what belongs to a path.
//!
//! Actix's own router tries its resources one by one, which with these many routes took a tenth of
//! the time of a credential check. A fixed path takes one look-up here.

use std::collections::{BTreeMap, HashMap};

use percent_encoding::percent_decode_str;

const MOST_SEGMENTS: usize = 16;

/// The values of a path's `{name}` segments, decoded, by name.
pub(crate) type Segments = Vec<(String, String)>;

pub(crate) struct Paths<T> {
    fixed: HashMap<String, Vec<T>>,
    /// By what comes before their first `{name}`, and then by the segments from there on. `{` sorts
    /// after every letter, so a fixed segment wins over a `{name}`.
    patterns: HashMap<String, BTreeMap<Vec<String>, Vec<T>>>,
}

impl<T> Default for Paths<T> {
    fn default() -> Self {
        Self { fixed: HashMap::new(), patterns: HashMap::new() }
    }
}

impl<T> Paths<T> {
    pub(crate) fn add(&mut self, template: &str, item: T) {
        let template = without_trailing_slash(template);
        if let Some(start) = template.find('{') {
            let (fixed, rest) = template.split_at(start);
            let patterns = self.patterns.entry(fixed.into()).or_default();
            patterns.entry(rest.split('/').map(String::from).collect()).or_default().push(item);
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
        // No template has more segments, and a client's path may have thousands.
        if path.bytes().filter(|byte| *byte == b'/').count() > MOST_SEGMENTS {
            return (&[], Vec::new());
        }
        let found = path.rmatch_indices('/').find_map(|(slash, _)| {
            let (fixed, rest) = path.split_at(slash + 1);
            let mut patterns = self.patterns.get(fixed)?.iter();
            let (pattern, items) = patterns.find(|(pattern, _)| fits(pattern, rest))?;
            Some((items.as_slice(), named_segments(pattern, rest)))
        });
        found.unwrap_or_default()
    }
}

fn fits(pattern: &[String], path: &str) -> bool {
    let fits =
        |segment: &str, part: &str| segment == part || segment.starts_with('{') && !part.is_empty();
    let mut parts = path.split('/');
    pattern.iter().all(|segment| parts.next().is_some_and(|part| fits(segment, part)))
        && parts.next().is_none()
}

fn named_segments(pattern: &[String], path: &str) -> Segments {
    let named = pattern.iter().zip(path.split('/')).filter_map(|(segment, part)| {
        let name = segment.strip_prefix('{')?.strip_suffix('}')?;
        Some((name.into(), percent_decode_str(part).decode_utf8_lossy().into()))
    });
    named.collect()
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
