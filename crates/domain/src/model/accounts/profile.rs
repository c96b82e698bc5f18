//! The parts of an account that no rule depends on.

use serde_json::{Map, Value};

use crate::model::text::single_line;
use crate::model::{FieldRule, Problem};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Profile {
    pub phone_number: Option<PhoneNumber>,
    pub avatar_url: Option<AvatarUrl>,
    pub preferences: Option<JsonObject>,
    pub metadata: Option<JsonObject>,
}

/// For each field: `None` keeps it, and `Some(None)` clears it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ProfileChanges {
    pub phone_number: Option<Option<PhoneNumber>>,
    pub avatar_url: Option<Option<AvatarUrl>>,
    pub preferences: Option<Option<JsonObject>>,
    pub metadata: Option<Option<JsonObject>>,
}

impl Profile {
    pub(crate) fn with(self, changes: ProfileChanges) -> Self {
        Self {
            phone_number: changes.phone_number.unwrap_or(self.phone_number),
            avatar_url: changes.avatar_url.unwrap_or(self.avatar_url),
            preferences: changes.preferences.unwrap_or(self.preferences),
            metadata: changes.metadata.unwrap_or(self.metadata),
        }
    }
}

text_value!(PhoneNumber);

impl PhoneNumber {
    pub const MAX_LENGTH: usize = 32;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, Self::MAX_LENGTH)?;
        let number = text.strip_prefix('+').unwrap_or(text);
        let digits = number.bytes().filter(u8::is_ascii_digit).count();
        if digits < 3 || !number.bytes().all(|b| b.is_ascii_digit() || b" -().".contains(&b)) {
            return Err(FieldRule::PhoneNumber.broken());
        }
        Ok(Self(text.into()))
    }
}

text_value!(AvatarUrl);

impl AvatarUrl {
    pub const MAX_LENGTH: usize = 2048;

    /// Only web addresses, since clients put this into an `src` or an `href`.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        match url::Url::parse(single_line(text, 1, Self::MAX_LENGTH)?) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => {
                // Normalising percent-encodes, which can lengthen it.
                Ok(Self(single_line(url.as_str(), 1, Self::MAX_LENGTH)?.into()))
            }
            _ => Err(FieldRule::WebUrl.broken()),
        }
    }
}

text_value! {
    /// An application's own data, held as compact JSON.
    JsonObject
}

impl JsonObject {
    pub const MAX_BYTES: usize = 8192;

    pub fn parse(object: &Map<String, Value>) -> Result<Self, Problem> {
        match serde_json::to_string(object) {
            Ok(json) if json.len() <= Self::MAX_BYTES => Ok(Self(json)),
            _ => Err(Problem::Rule(
                format!("ensure this object has at most {} bytes as compact JSON", Self::MAX_BYTES)
                    .into(),
            )),
        }
    }

    pub fn to_map(&self) -> Map<String, Value> {
        serde_json::from_str(&self.0).unwrap_or_default()
    }
}
