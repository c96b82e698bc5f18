use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement};

use crate::catalogue::ENGLISH;
use crate::{Catalogue, Text, duration, text};

type Placeholders = BTreeSet<String>;

fn say(text: Text) -> String {
    Catalogue::english().say(&text)
}

#[test]
fn a_value_is_put_in_as_it_is() {
    let email = "{ $email } <b>&";
    assert_eq!(say(text!("email-confirmed", email = email)), "Your address is { $email } <b>&.");
}

#[test]
fn a_number_chooses_its_plural_form() {
    let said = [1, 30, 119, 120, 1440].map(|minutes| say(duration(minutes)));
    assert_eq!(said, ["1 minute", "30 minutes", "119 minutes", "2 hours", "24 hours"]);
}

#[test]
fn an_unknown_id_stands_for_itself() {
    assert_eq!(say(Text::Message { id: "no-such-text", arguments: Vec::new() }), "no-such-text");
}

#[test]
fn every_text_that_the_code_names_is_in_the_catalogue_with_the_same_placeholders() {
    let catalogue = messages();
    for (id, given) in uses() {
        assert_eq!(catalogue.get(&id), Some(&given), "{id}");
    }
}

#[test]
fn every_text_in_the_catalogue_is_used() {
    let used = BTreeSet::from_iter(uses().into_iter().map(|(id, _)| id));
    let unused = Vec::from_iter(messages().into_keys().filter(|id| !used.contains(id)));
    assert_eq!(unused, [""; 0]);
}

/// Fails if the catalogue has a syntax error, or an id twice.
fn messages() -> BTreeMap<String, Placeholders> {
    let mut messages = BTreeMap::new();
    for entry in fluent_syntax::parser::parse(ENGLISH).map_err(|(_, errors)| errors).unwrap().body {
        if let Entry::Message(message) = entry {
            let id = message.id.name;
            let earlier = messages.insert(id.into(), placeholders(&message.value.unwrap()));
            assert_eq!(earlier, None, "{id} is defined twice");
        }
    }
    messages
}

fn placeholders(pattern: &Pattern<&str>) -> Placeholders {
    let mut names = Placeholders::new();
    for element in &pattern.elements {
        let PatternElement::Placeable { expression } = element else { continue };
        let value = match expression {
            Expression::Inline(value) => value,
            Expression::Select { selector, variants } => {
                names.extend(variants.iter().flat_map(|variant| placeholders(&variant.value)));
                selector
            }
        };
        if let InlineExpression::VariableReference { id } = value {
            names.insert(id.name.into());
        }
    }
    names
}

/// Every call of the macro in the workspace's code and templates, and every `"id"|t` in a template.
fn uses() -> Vec<(String, Placeholders)> {
    let mut uses = Vec::new();
    for source in sources(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()) {
        for call in source.split("text!(").skip(1) {
            if let Some((id, rest)) =
                call.trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'))
            {
                uses.push((id.into(), argument_names(rest)));
            }
        }
        for (end, _) in source.match_indices("\"|t ") {
            uses.push((source[..end].rsplit('"').next().unwrap().into(), Placeholders::new()));
        }
    }
    uses
}

/// The names in `, a = f(x, y), b = z)`, up to the bracket that closes the call.
fn argument_names(rest_of_call: &str) -> Placeholders {
    let mut names = Placeholders::new();
    let mut depth = 0;
    for (index, character) in rest_of_call.char_indices() {
        match character {
            '(' => depth += 1,
            ')' if depth == 0 => break,
            ')' => depth -= 1,
            ',' if depth == 0 => {
                let argument = rest_of_call[index + 1..].trim_start();
                let name = argument.split_once(" = ").filter(|_| !argument.starts_with(')'));
                names.extend(name.map(|(name, _)| name.into()));
            }
            _ => {}
        }
    }
    names
}

fn sources(folder: &Path) -> Vec<String> {
    let mut texts = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_source = path.extension().is_some_and(|kind| kind == "rs" || kind == "html");
        if path.is_dir() {
            texts.extend(sources(&path));
        } else if is_source && !path.ends_with("tests.rs") {
            texts.push(fs::read_to_string(path).unwrap());
        }
    }
    texts
}
