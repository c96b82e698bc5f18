//! The decision against simple models of servers, on paths made of the pieces that they disagree on.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use url::Url;

use super::request;
use crate::internal::{Application, Effect, Rule, Verdict};
use crate::tests::fixtures::notes;

const PIECES: &[&str] = &[
    "/", "/", "/", "/a", "/a", "/b", "/b", "/c", "a", "b", "/A", "/..", "/..", "/.", ".", "\\",
    ";", ";x", "%2f", "%5c", "/%2e%2e", "%61", "/%62", "%3b", "%252f",
];
const RULES: &[&str] = &[
    "/ permission=root",
    "/a permission=a",
    "/a/b public",
    "/a/b/c permission=abc",
    "POST /a/a permission=aa",
    "/b public",
    "/b/a permission=ba",
    "GET /c public",
];

type Reading = fn(&str) -> String;

/// How each kind of server gets from the path in a request to the one that it routes by.
const SERVERS: &[(&str, Reading)] = &[
    ("as written", |path| path.into()),
    ("Express", |path| path.to_lowercase()),
    ("Flask", |path| merged(&decoded(path))),
    ("nginx", |path| resolved(&merged(&decoded(path)))),
    ("Tomcat", |path| resolved(&merged(&decoded(&without_parameters(path))))),
    ("Tomcat behind nginx", |path| {
        resolved(&merged(&decoded(&without_parameters(&resolved(&merged(&decoded(path)))))))
    }),
    ("IIS", |path| resolved(&merged(&decoded(path).replace('\\', "/"))).to_lowercase()),
    ("a URL parser", |path| {
        Url::parse("http://host").unwrap().join(path).map_or(path.into(), |url| url.path().into())
    }),
];

fn decoded(path: &str) -> String {
    let escapes = [
        ("%2f", "/"),
        ("%5c", "\\"),
        ("%2e", "."),
        ("%61", "a"),
        ("%62", "b"),
        ("%3b", ";"),
        ("%25", "%"),
    ];
    escapes.iter().fold(path.into(), |path: String, (escape, plain)| path.replace(escape, plain))
}

fn merged(path: &str) -> String {
    if path.contains("//") { merged(&path.replace("//", "/")) } else { path.into() }
}

fn resolved(path: &str) -> String {
    let mut segments = Vec::new();
    for segment in path.split('/').skip(1).filter(|segment| *segment != ".") {
        if segment == ".." {
            segments.truncate(segments.len().saturating_sub(1))
        } else {
            segments.push(segment)
        }
    }
    format!("/{}", segments.join("/"))
}

fn without_parameters(path: &str) -> String {
    Vec::from_iter(path.split('/').map(|segment| segment.split(';').next().unwrap())).join("/")
}

/// What the documentation says of a path that has only one reading. `None` if it is public.
fn documented(application: &Application, method: &str, path: &str) -> Option<Vec<String>> {
    let matches = |rule: &&Rule| {
        let top = rule.path.to_string();
        let has_method = rule.methods.as_ref().is_none_or(|own| own.contains(&method.into()));
        has_method && (top == "/" || path == top || path.starts_with(&format!("{top}/")))
    };
    let matching = Vec::from_iter(application.rules.iter().filter(matches));
    let closest = matching.iter().max_by_key(|rule| rule.path.to_string().len());
    if closest.is_some_and(|rule| rule.effect == Effect::Public) {
        return None;
    }
    let demands = matching.iter().filter_map(|rule| rule.demand()).chain([&application.demand]);
    let mut names =
        Vec::from_iter(demands.filter_map(|it| Some(it.permission.as_ref()?.to_string())));
    names.sort();
    Some(names)
}

fn decided(application: &Application, method: &str, path: &str) -> Option<Vec<String>> {
    let decision = application.decide(&request(&format!("{method} {path}")), None);
    let mut names = Vec::from_iter(decision.permissions.iter().map(ToString::to_string));
    names.sort();
    (decision.verdict != Verdict::PassUnnamed).then_some(names)
}

fn is_as_strict(one: &Option<Vec<String>>, other: &Option<Vec<String>>) -> bool {
    other.as_ref().is_none_or(|other| {
        one.as_ref().is_some_and(|one| other.iter().all(|name| one.contains(name)))
    })
}

fn paths(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces), 0..7).prop_map(|pieces| {
        let path = pieces.concat();
        if path.starts_with('/') { path } else { format!("/{path}") }
    })
}

fn rules() -> impl Strategy<Value = Vec<&'static str>> {
    subsequence(RULES, 0..=RULES.len())
}

fn methods() -> impl Strategy<Value = &'static str> {
    select(&["GET", "POST"][..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_request_takes_all_that_any_servers_reading_of_it_would(
        rules in rules(), method in methods(), path in paths(PIECES),
    ) {
        let application = notes("use", &rules);
        let decision = decided(&application, method, &path);
        for (server, read) in SERVERS {
            let needed = documented(&application, method, &read(&path));
            prop_assert!(is_as_strict(&decision, &needed), "{server} needs {needed:?}, not {decision:?}");
        }
    }

    #[test]
    fn a_plain_path_takes_no_more_than_its_rules_say(
        rules in rules(), method in methods(), path in paths(&["/a", "/b", "/c", "/ab"]),
    ) {
        let application = notes("use", &rules);
        prop_assert_eq!(decided(&application, method, &path), documented(&application, method, &path));
    }

    #[test]
    fn the_order_of_the_rules_means_nothing(
        (rules, shuffled) in rules().prop_flat_map(|rules| (Just(rules.clone()), Just(rules).prop_shuffle())),
        path in paths(PIECES),
    ) {
        prop_assert_eq!(decided(&notes("", &rules), "GET", &path), decided(&notes("", &shuffled), "GET", &path));
    }

    #[test]
    fn another_guard_lets_nobody_more_in(rules in rules(), path in paths(PIECES)) {
        let more = [&rules[..], &["/b/b permission=bb"]].concat();
        let (before, after) = (notes("", &rules), notes("", &more));
        prop_assert!(is_as_strict(&decided(&after, "GET", &path), &decided(&before, "GET", &path)));
    }

    #[test]
    fn without_a_public_rule_no_text_gets_a_stranger_in(path in "/(\\PC|%[0-9a-f]{2}|[/.;%\\\\]){0,12}") {
        let decision = decided(&notes("use", &["/a permission=a"]), "GET", &path);
        prop_assert!(is_as_strict(&decision, &Some(vec!["use".into()])));
    }
}
