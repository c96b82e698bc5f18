use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

use crate::{Argument, Text};

pub(crate) const ENGLISH: &str = include_str!("../locales/en.ftl");

/// The texts of one language.
pub struct Catalogue(FluentBundle<FluentResource>);

impl Catalogue {
    pub fn english() -> &'static Self {
        static CATALOGUE: LazyLock<Catalogue> =
            LazyLock::new(|| Catalogue::built_in("en", ENGLISH));
        &CATALOGUE
    }

    /// The words for `text`, unescaped. An id that the catalogue lacks stands for itself.
    pub fn say(&self, text: &Text) -> String {
        let (id, arguments) = match text {
            Text::Verbatim(words) => return words.clone(),
            Text::Message { id, arguments } => (*id, arguments),
        };
        let Some(pattern) = self.0.get_message(id).and_then(|message| message.value()) else {
            return id.into();
        };
        let values: FluentArgs =
            arguments.iter().map(|(name, argument)| (*name, self.value_of(argument))).collect();
        // Fluent shows a placeholder that has no value by its name.
        self.0.format_pattern(pattern, Some(&values), &mut Vec::new()).into_owned()
    }

    /// Keeps whatever parses. The tests see to it that a built-in file has no error.
    fn built_in(language: &str, source: &str) -> Self {
        let mut bundle = FluentBundle::new_concurrent(vec![language.parse().unwrap_or_default()]);
        // Isolation puts invisible marks around each value, which get copied with a name or a link.
        bundle.set_use_isolating(false);
        let resource = FluentResource::try_new(source.into()).unwrap_or_else(|(parsed, _)| parsed);
        bundle.add_resource_overriding(resource);
        Self(bundle)
    }

    fn value_of(&self, argument: &Argument) -> FluentValue<'static> {
        match argument {
            Argument::Text(text) => self.say(text).into(),
            Argument::Number(number) => (*number).into(),
        }
    }
}
