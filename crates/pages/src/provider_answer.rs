//! What the pages on either end of a trip to an identity provider read from their URL.

use doorward_domain::internal::ProviderAnswer;
use doorward_web::{Context, Input, Outcome, path_parameter};
use serde_json::json;

use crate::form::Values;

path_parameter!(pub(crate) ProviderSlug(String), "slug", json!({"type": "string"}), |text| Ok(text.to_owned()));

/// The flow's handle, and what the provider said.
pub(crate) fn answer_in(query: &Values) -> (String, ProviderAnswer) {
    (
        query.get("flow").into(),
        ProviderAnswer { code: query.filled("code"), user: query.filled("user") },
    )
}

/// The pages' root, for a browser that has reached a loopback server by its other name. A provider
/// sends it back to the base URL, where it has no cookies.
pub(crate) struct PagesAt(pub(crate) Option<String>);

impl Input for PagesAt {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let config = &context.app.config;
        let twins = [("//127.0.0.1:", "//localhost:"), ("//localhost:", "//127.0.0.1:")];
        let root =
            context.header("host").map(|host| format!("http://{host}{}", config.base_path()));
        let is_twin = |root: &String| {
            twins.iter().any(|(own, other)| config.base_url.replacen(own, other, 1) == *root)
        };
        Ok(Self(root.filter(|root| *root != config.base_url && is_twin(root))))
    }
}
