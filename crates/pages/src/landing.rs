//! The root page, and the files that all pages use.

use actix_web::HttpResponse;
use actix_web::http::header::CACHE_CONTROL;
use doorward_texts::text;
use doorward_web::{Context, Input, Outcome, Route};
use serde_json::json;

use crate::browser::Browser;
use crate::layout::{Html, Simple};
use crate::navigation::Link;

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::get("/", landing),
        asset("/assets/style.css", "text/css; charset=utf-8", include_str!("../assets/style.css")),
        asset(
            "/assets/submit.js",
            "text/javascript; charset=utf-8",
            include_str!("../assets/submit.js"),
        ),
        asset(
            "/assets/passkeys.js",
            "text/javascript; charset=utf-8",
            include_str!("../assets/passkeys.js"),
        ),
        asset("/assets/icon.svg", "image/svg+xml", include_str!("../assets/icon.svg")),
    ]
}

struct AcceptsHtml(bool);

impl Input for AcceptsHtml {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self(context.accepts_html()))
    }
}

async fn landing(browser: Browser, AcceptsHtml(is_person): AcceptsHtml) -> Html {
    let config = &browser.app.config;
    let title = &browser.app.doorward.policy().title;
    if !is_person {
        return Ok(HttpResponse::Ok().json(json!({
            "name": title,
            "docs": config.public_path("/docs"),
            "openapi": config.public_path("/openapi.json"),
        })));
    }
    let links = [
        config.account_pages.then(|| Link::new("/account", text!("landing-account"))),
        config.console.then(|| Link::new("/console", text!("landing-console"))),
        Some(Link::new("/docs", text!("landing-docs"))),
        Some(Link::new("/redoc", text!("landing-reference"))),
    ];
    let lead = Some(text!("landing-lead"));
    browser.simple_page(
        text!("landing-heading"),
        &Simple { lead, links: links.into_iter().flatten().collect(), ..Simple::default() },
    )
}

fn asset(path: &str, media_type: &'static str, content: &'static str) -> Route {
    Route::get(path, move || async move {
        Ok(HttpResponse::Ok()
            .content_type(media_type)
            .insert_header((CACHE_CONTROL, "max-age=3600"))
            .body(content))
    })
}
