use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use uuid::Uuid;

use crate::model::text::{check_length, fold, single_line};
use crate::model::{FieldRule, Problem};

text_value! {
    /// What people see on the sign-in page and in the audit log.
    ApplicationName
}

impl ApplicationName {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 1, 100)?.into()))
    }
}

text_value! {
    /// What a proxy's configuration calls an application. It is safe in a path and in such a file.
    Slug
}

impl Slug {
    const MAX_LENGTH: usize = 64;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        check_length(text, 1, Self::MAX_LENGTH)?;
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
        let is_well_formed = text.starts_with(is_plain)
            && text.ends_with(is_plain)
            && text.chars().all(|c| is_plain(c) || matches!(c, '-' | '_'));
        // Routes take an id or a slug, so no slug may read as an id.
        if !is_well_formed || text.parse::<Uuid>().is_ok() {
            return Err(FieldRule::Slug.broken());
        }
        Ok(Self(text.into()))
    }

    /// The name's Latin letters and digits, without accents, with a hyphen between words.
    pub(crate) fn from_name(name: &ApplicationName) -> Result<Self, Problem> {
        let bare: String = fold(name.as_str()).nfkd().filter(|c| !is_combining_mark(*c)).collect();
        let words = bare.split(|c: char| !c.is_ascii_alphanumeric());
        let mut slug = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
        slug.truncate(Self::MAX_LENGTH);
        Self::parse(slug.trim_end_matches('-')).map_err(|_| FieldRule::SlugFromName.broken())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ApplicationRef {
    Id(Uuid),
    Slug(Slug),
}

impl ApplicationRef {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        text.parse()
            .map(Self::Id)
            .or_else(|_| Slug::parse(&text.to_ascii_lowercase()).map(Self::Slug))
    }
}
