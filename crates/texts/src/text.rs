use std::fmt::Display;

/// Something to say, in no language yet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Text {
    /// Make it with [`text!`](crate::text), where the test of the catalogue can find it.
    Message { id: &'static str, arguments: Vec<(&'static str, Argument)> },
    /// What is the same in every language, such as a name that a user chose.
    Verbatim(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Argument {
    Text(Text),
    /// A message can choose its plural form by it.
    Number(i128),
}

/// Names a message of the catalogue, and gives a value for each of its placeholders.
#[macro_export]
macro_rules! text {
    ($id:literal) => {
        $crate::Text::Message { id: $id, arguments: Vec::new() }
    };
    ($id:literal, $($name:ident = $value:expr),+ $(,)?) => {
        $crate::Text::Message {
            id: $id,
            arguments: vec![$((stringify!($name), $crate::Argument::from($value))),+],
        }
    };
}

impl Text {
    pub fn verbatim(text: impl Display) -> Self {
        Self::Verbatim(text.to_string())
    }
}

/// Lets a template pass a text as it has it, behind any number of references.
impl AsRef<Text> for Text {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// From two hours on, in whole hours, and from three days on, in whole days.
pub fn duration(minutes: i64) -> Text {
    match minutes / 60 {
        ..2 => text!("duration-minutes", minutes = minutes),
        hours @ 2..72 => text!("duration-hours", hours = hours),
        hours => text!("duration-days", days = hours / 24),
    }
}

impl From<Text> for Argument {
    fn from(text: Text) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::Text(Text::verbatim(text))
    }
}

macro_rules! numbers {
    ($($number:ty),+) => {$(
        impl From<$number> for Argument {
            fn from(number: $number) -> Self {
                Self::Number(number as i128)
            }
        }
    )+};
}

numbers!(i64, u32, u64, usize);
