//! What users are shown, word for word, so that a review sees each change to it. A test here fails
//! with a diff; if the change is meant, run it again with `INSTA_UPDATE=always`.

use crate::harness::*;

#[test]
fn the_openapi_document_is_as_recorded() {
    let home = Installation::new(&Engine::Sqlite).with("METRICS_ENABLED", "true");
    let mut document = home.start().get("/openapi.json").is(200);
    document["info"]["version"] = "any".into();
    insta::assert_snapshot!("openapi", format!("{document:#}"));
}

#[test]
fn the_help_is_as_recorded() {
    insta::assert_snapshot!("help", Installation::bare().run("--help").ok());
}
