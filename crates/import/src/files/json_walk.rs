//! Walking through JSON of any size, to find the list of people in it and to get there.

use std::io::BufRead;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Deserializer;

use super::text::Text;
use crate::error::{FileError, unreadable};

/// As many as serde_json reads.
pub(super) const MOST_LEVELS: usize = 127;

/// The keys that lead to a value. Arrays on the way leave no trace.
pub(super) type Path = Vec<String>;

pub(super) struct Walk {
    pub(super) text: Text,
    open: Vec<Open>,
}

enum Open {
    Array,
    /// Its key is set while the walk is in that member's value.
    Object(Option<String>),
}

pub(super) enum Step {
    /// The walk stands before a value, of which this is the first byte.
    Value(u8),
    /// A value at the top has ended, and another may follow.
    Closed,
    End,
}

impl Walk {
    pub(super) fn new(text: Text) -> Self {
        Self { text, open: Vec::new() }
    }

    /// After [`Step::Value`], call [`Self::enter`] or [`Self::read`].
    pub(super) fn step(&mut self) -> Result<Step, FileError> {
        loop {
            let next = self.text.peek_after(|byte| byte.is_ascii_whitespace() || byte == b',')?;
            match (next, self.open.last()) {
                (None, None) => return Ok(Step::End),
                (None, Some(_)) => {
                    return Err(unreadable("the JSON ends before its list is closed"));
                }
                (Some(b']'), Some(Open::Array)) | (Some(b'}'), Some(Open::Object(None))) => {
                    self.text.consume(1);
                    self.open.pop();
                    self.end_member();
                    if self.open.is_empty() {
                        return Ok(Step::Closed);
                    }
                }
                (Some(_), Some(Open::Object(None))) => self.start_member()?,
                (Some(first), _) => return Ok(Step::Value(first)),
            }
        }
    }

    /// Goes into an object or an array, or past any other value.
    pub(super) fn enter(&mut self, first: u8) -> Result<(), FileError> {
        match first {
            b'{' | b'[' if self.open.len() >= MOST_LEVELS => return Err(too_deep(self.text.line)),
            b'{' => self.open.push(Open::Object(None)),
            b'[' => self.open.push(Open::Array),
            b'"' => return self.read::<IgnoredAny>().map(drop),
            b't' | b'f' | b'n' | b'-' | b'0'..=b'9' => {
                self.text
                    .peek_after(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))?;
                self.end_member();
                return Ok(());
            }
            _ => return Err(self.broken("expected a value")),
        }
        self.text.consume(1);
        Ok(())
    }

    /// Reads an object or a string, whose end is known without looking past it.
    pub(super) fn read<T: for<'de> Deserialize<'de>>(&mut self) -> Result<T, FileError> {
        let line = self.text.line;
        let value = T::deserialize(&mut Deserializer::from_reader(&mut self.text));
        self.end_member();
        value.map_err(|error| match error.to_string() {
            reason if reason.starts_with("recursion limit") => too_deep(line),
            reason if error.is_io() => unreadable(reason),
            reason => {
                unreadable(format!("the JSON that starts on line {line} is broken: {reason} of it"))
            }
        })
    }

    pub(super) fn path(&self) -> impl DoubleEndedIterator<Item = &String> {
        self.open.iter().filter_map(|open| match open {
            Open::Object(key) => key.as_ref(),
            Open::Array => None,
        })
    }

    pub(super) fn is_at_top(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn is_in_array(&self) -> bool {
        matches!(self.open.last(), Some(Open::Array))
    }

    /// The key of the value ahead, if that is a member of an object in a list or at the top.
    pub(super) fn key_in_row(&self) -> Option<&str> {
        match &self.open[..] {
            [Open::Object(key)] | [.., Open::Array, Open::Object(key)] => key.as_deref(),
            _ => None,
        }
    }

    pub(super) fn broken(&self, reason: &str) -> FileError {
        unreadable(format!("line {}: {reason}", self.text.line))
    }

    fn start_member(&mut self) -> Result<(), FileError> {
        if self.text.fill_buf()?.first() != Some(&b'"') {
            return Err(self.broken("the JSON is broken: expected a key in quotes"));
        }
        let key = self.read()?;
        if self.text.peek_after(|byte| byte.is_ascii_whitespace())? != Some(b':') {
            return Err(self.broken("the JSON is broken: expected a colon"));
        }
        self.text.consume(1);
        self.open.pop();
        self.open.push(Open::Object(Some(key)));
        Ok(())
    }

    fn end_member(&mut self) {
        if let Some(Open::Object(key)) = self.open.last_mut() {
            *key = None;
        }
    }
}

pub(super) fn too_deep(line: u64) -> FileError {
    unreadable(format!(
        "line {line} is nested more than {MOST_LEVELS} levels deep, which is the limit"
    ))
}
