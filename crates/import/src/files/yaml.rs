//! Authelia's YAML: `users` as a mapping by name, or one of the lists that it exports.

use std::cell::RefCell;
use std::io::BufRead;
use std::iter;
use std::rc::Rc;

use saphyr_parser::{BufferedInput, Event, Parser, ScalarStyle};
use serde_json::{Map, Value};

use super::json_walk::{MOST_LEVELS, too_deep};
use super::rows::{Row, Rows};
use super::text::Text;
use crate::error::{FileError, unreadable};

const LISTS: [&str; 4] =
    ["users", "totp_configurations", "webauthn_credentials", "webauthn_devices"];
/// The column that gets each key of the mapping.
const KEY_COLUMN: &str = "authelia_username";

/// Authelia also reads JSON, as the kind of YAML that it is.
pub(super) fn is_yaml(sample: &str) -> bool {
    let is_list = |line: &str| {
        let key = line.split('#').next().unwrap_or_default().trim_end().strip_suffix(':');
        key.is_some_and(|key| LISTS.contains(&key.trim_matches(['"', '\''])))
    };
    let start: String = sample.chars().filter(|c| !c.is_whitespace()).take(400).collect();
    let has_users_by_name =
        start.strip_prefix("{\"users\":{").and_then(|rest| rest.split_once(':'));
    let mut lines =
        sample.lines().filter(|line| !line.trim().is_empty()).skip_while(|it| !is_list(it));
    has_users_by_name.is_some_and(|(_, value)| value.starts_with('{'))
        || lines.nth(1).is_some_and(|next| next.starts_with([' ', '-', '#']))
}

pub(super) fn rows(text: Text) -> Rows {
    let input = Rc::new(RefCell::new(Input { text, failure: None }));
    let shared = input.clone();
    let lines = iter::from_fn(move || shared.borrow_mut().next_line());
    let chars: Box<dyn Iterator<Item = char>> =
        Box::new(lines.flat_map(|line| Vec::from_iter(line.chars())));
    let mut reader = Reader { parser: Parser::new_from_iter(chars), input, list: None, line: 1 };
    Box::new(iter::from_fn(move || reader.next_row().transpose()))
}

/// The parser takes only characters, so a failure to read them waits here.
struct Input {
    text: Text,
    failure: Option<std::io::Error>,
}

impl Input {
    fn next_line(&mut self) -> Option<String> {
        let mut line = String::new();
        self.failure = self.failure.take().or_else(|| self.text.read_line(&mut line).err());
        Some(line).filter(|line| !line.is_empty() && self.failure.is_none())
    }
}

#[derive(Clone, Copy)]
enum List {
    ByName,
    Sequence,
}

struct Reader {
    parser: Parser<'static, BufferedInput<Box<dyn Iterator<Item = char>>>>,
    input: Rc<RefCell<Input>>,
    list: Option<List>,
    line: u64,
}

impl Reader {
    fn next_row(&mut self) -> Result<Option<Row>, FileError> {
        loop {
            self.input.borrow_mut().text.start_row();
            let event = self.next_event()?;
            let line = self.line;
            match (self.list, event) {
                (None, Event::StreamEnd) => return Ok(None),
                (None, Event::Scalar(key, ..)) => self.enter(&key)?,
                (None, _) => {}
                (Some(_), Event::MappingEnd | Event::SequenceEnd) => self.list = None,
                (Some(List::ByName), Event::Scalar(name, ..)) => {
                    let event = self.next_event()?;
                    let mut person = self.person(event)?;
                    person.insert(KEY_COLUMN.into(), name.into());
                    return Ok(Some(Row::of_object(line, person)));
                }
                (Some(_), event) => return Ok(Some(Row::of_object(line, self.person(event)?))),
            }
        }
    }

    /// Goes into the value of a key at the top, or past it.
    fn enter(&mut self, key: &str) -> Result<(), FileError> {
        match self.next_event()? {
            Event::MappingStart(..) if LISTS.contains(&key) => self.list = Some(List::ByName),
            Event::SequenceStart(..) if LISTS.contains(&key) => self.list = Some(List::Sequence),
            event => drop(self.value(event, 0)?),
        }
        Ok(())
    }

    fn person(&mut self, first: Event) -> Result<Map<String, Value>, FileError> {
        match self.value(first, 0)? {
            Value::Object(person) => Ok(person),
            _ => Err(self.broken("expected a person's keys and values")),
        }
    }

    fn value(&mut self, first: Event, level: usize) -> Result<Value, FileError> {
        match first {
            _ if level >= MOST_LEVELS => Err(too_deep(self.line)),
            Event::Scalar(text, ScalarStyle::Plain, ..) if text == "~" => Ok(Value::Null),
            Event::Scalar(text, ..) => Ok(text.into()),
            Event::SequenceStart(..) => self.items(level).map(Value::Array),
            Event::MappingStart(..) => {
                let mut members = Map::new();
                let mut items = self.items(level)?.into_iter();
                while let Some((key, value)) = items.next().zip(items.next()) {
                    let key = key.as_str().unwrap_or_default();
                    if key == "<<" || members.insert(key.into(), value).is_some() {
                        return Err(
                            self.broken(&format!("the key {key:?} is there twice, or merges"))
                        );
                    }
                }
                Ok(members.into())
            }
            // A few aliases can stand for more text than any memory holds.
            _ => Err(self.broken("an alias (*name) is not read; write its value out")),
        }
    }

    /// The values up to the end of a sequence, or the keys and values up to that of a mapping.
    fn items(&mut self, level: usize) -> Result<Vec<Value>, FileError> {
        let mut items = Vec::new();
        loop {
            match self.next_event()? {
                Event::SequenceEnd | Event::MappingEnd => return Ok(items),
                event => items.push(self.value(event, level + 1)?),
            }
        }
    }

    fn next_event(&mut self) -> Result<Event<'static>, FileError> {
        let next = self.parser.next_event();
        if let Some(failure) = self.input.borrow_mut().failure.take() {
            return Err(failure.into());
        }
        let Some(next) = next else { return Ok(Event::StreamEnd) };
        let (event, span) =
            next.map_err(|error| unreadable(format!("the YAML is broken: {error}")))?;
        self.line = span.start.line() as u64;
        Ok(event)
    }

    fn broken(&self, reason: &str) -> FileError {
        unreadable(format!("line {}: {reason}", self.line))
    }
}
