//! How templates put texts into words. Askama finds these by the module's name, so a file with a
//! template that uses them has `use crate::filters`.

#![expect(unreachable_pub, reason = "askama's macro writes `pub` items for each filter")]

use askama::{Template, Values};
use doorward_domain::Fault;
use doorward_texts::{Catalogue, Text};

const CATALOGUE: &str = "catalogue";

/// Renders a template, and those nested in it, in the catalogue's language.
pub(crate) fn render(
    template: &impl Template,
    catalogue: &'static Catalogue,
) -> Result<String, Fault> {
    template.render_with_values(&(CATALOGUE, catalogue as &dyn std::any::Any)).map_err(Fault::new)
}

/// For a [`Text`] that the code has chosen.
#[askama::filter_fn]
pub(crate) fn say(text: impl AsRef<Text>, values: &dyn Values) -> askama::Result<String> {
    words(text.as_ref(), values)
}

/// For an id that the template names itself.
#[askama::filter_fn]
pub(crate) fn t(id: &'static str, values: &dyn Values) -> askama::Result<String> {
    words(&Text::Message { id, arguments: Vec::new() }, values)
}

fn words(text: &Text, values: &dyn Values) -> askama::Result<String> {
    Ok(askama::get_value::<Catalogue>(values, CATALOGUE)?.say(text))
}
