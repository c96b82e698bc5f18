//! JSON Lines, an array of objects, or such an array as the first member of an object.

use std::io::BufRead;
use std::iter;

use serde::Deserialize;
use serde_json::{Deserializer, Map, Value};

use crate::rows::{Row, Rows};
use crate::text::Text;
use crate::{FileError, unreadable};

/// A title in square brackets above a CSV header is not JSON.
pub(crate) fn is_json(sample: &str) -> bool {
    let mut significant = sample.chars().filter(|c| !c.is_whitespace());
    matches!(
        (significant.next(), significant.next()),
        (Some('{'), _) | (Some('['), Some('{' | ']'))
    )
}

pub(crate) fn rows(mut text: Text, sample: &str) -> Result<Rows, FileError> {
    let start: String = sample.chars().filter(|c| !c.is_whitespace()).take(200).collect();
    let is_lines = sample.lines().filter(|line| line.starts_with('{')).count() > 1
        && sample.lines().next().is_some_and(|line| line.trim_end().ends_with('}'));
    let is_wrapped =
        !is_lines && start.split_once(':').is_some_and(|(_, value)| value.starts_with("[{"));
    if start.starts_with('[') || is_wrapped {
        text.skip_until(b'[')?;
        let closers = if start.starts_with('[') { "" } else { "}" };
        return Ok(Box::new(iter::from_fn(move || next_element(&mut text, closers).transpose())));
    }
    if sample.trim_start().lines().next().is_some_and(|line| line.trim() == "{") {
        return Ok(Box::new(iter::from_fn(move || next_object(&mut text).transpose())));
    }
    Ok(Box::new(iter::from_fn(move || next_line(&mut text).transpose())))
}

/// In JSON Lines a broken line is one bad row, since the next line starts afresh.
fn next_line(text: &mut Text) -> Result<Option<Row>, FileError> {
    if text.peek_after(|byte| byte.is_ascii_whitespace())?.is_none() {
        return Ok(None);
    }
    let line = text.line;
    let mut json = String::new();
    text.read_line(&mut json)?;
    Ok(Some(match serde_json::from_str(&json) {
        Ok(Value::Object(object)) => row(line, object),
        _ => Row {
            defect: Some("the line is not one JSON object".into()),
            ..Row::of_json(line, &json)
        },
    }))
}

fn next_element(text: &mut Text, closers: &str) -> Result<Option<Row>, FileError> {
    match text.peek_after(|byte| byte.is_ascii_whitespace() || byte == b',')? {
        Some(b']') => {
            let line = text.line;
            let mut rest = std::io::read_to_string(&mut *text)?;
            rest.retain(|c| !c.is_whitespace());
            // More rows could hide in what follows, and they would be lost without a word.
            if rest[1..] == *closers {
                Ok(None)
            } else {
                Err(unreadable(format!(
                    "line {line}: the list of rows must be all that the file holds"
                )))
            }
        }
        Some(_) => next_object(text),
        None => Err(unreadable("the JSON ends before its list is closed")),
    }
}

fn next_object(text: &mut Text) -> Result<Option<Row>, FileError> {
    let Some(first) = text.peek_after(|byte| byte.is_ascii_whitespace())? else { return Ok(None) };
    let line = text.line;
    if first != b'{' {
        return Err(unreadable(format!("line {line}: expected a JSON object")));
    }
    // Reading an object stops at its closing brace, so the next one is left whole.
    let object = Map::deserialize(&mut Deserializer::from_reader(&mut *text));
    let object = object.map_err(|error| {
        unreadable(format!("the JSON object that starts on line {line} is broken: {error} of it"))
    })?;
    Ok(Some(row(line, object)))
}

fn row(line: u64, mut object: Map<String, Value>) -> Row {
    let json = serde_json::to_string(&object).ok();
    // Django's `dumpdata` keeps all but the id one level down.
    if object.contains_key("pk")
        && let Some(Value::Object(fields)) = object.remove("fields")
    {
        object.extend(fields);
    }
    let text = |value| match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    };
    let (headers, cells): (Vec<_>, _) =
        object.into_iter().map(|(name, value)| (name, text(value))).unzip();
    Row { line, headers: headers.into(), cells, json, defect: None }
}
