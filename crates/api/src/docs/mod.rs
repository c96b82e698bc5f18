//! The OpenAPI document and its two viewers, all served from the binary.

mod openapi;

use std::sync::{Arc, LazyLock};

use actix_web::HttpResponse;
use actix_web::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, ContentType};
use actix_web::web::Bytes;
use askama::Template;
use doorward_domain::Fault;
use doorward_domain::access::Dialect;
use doorward_web::{Api, App, ErrorStyle, Failure, Outcome, Route, path_parameter};
use serde_json::json;

/// Both viewers set styles from scripts, and ReDoc searches in a worker.
const VIEWER_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data:; connect-src 'self'; worker-src blob:; base-uri 'none'; frame-ancestors 'none'";
const REDOC: &str = include_str!("../../assets/vendor/redoc.standalone.js");
/// The one thing that the bundle would fetch from elsewhere.
const REDOC_LOGO: &str = "https://cdn.redoc.ly/redoc/logo-mini.svg";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

#[derive(Template)]
#[template(path = "swagger.html")]
struct Swagger<'a> {
    title: &'a str,
    root: &'a str,
    document: &'a str,
}

#[derive(Template)]
#[template(path = "redoc.html")]
struct Redoc<'a> {
    title: &'a str,
    root: &'a str,
}

pub(crate) fn api(app: &App, apis: &[Api]) -> Api {
    let title = &app.doorward.policy().title;
    let root = app.config.base_path();
    let mut routes = vec![
        document("/openapi.json", title, root, apis.to_vec()),
        viewer("/docs", &Swagger { title, root, document: "/openapi.json" }),
        viewer("/redoc", &Redoc { title, root }),
        Route::get("/docs/assets/{file}", asset),
    ];
    for api in apis {
        if let Some(page) = api.own_docs {
            let path = format!("{page}openapi.json");
            routes.push(document(&path, title, root, vec![api.clone()]));
            routes.push(viewer(page, &Swagger { title, root, document: &path }));
        }
    }
    Api::new("docs", Dialect::Main, ErrorStyle::MAIN, routes)
}

/// Built when it is first asked for: most servers never need the memory.
fn document(path: &str, title: &str, root: &str, apis: Vec<Api>) -> Route {
    let title = title.to_owned();
    let root = root.to_owned();
    let json = Arc::new(LazyLock::new(move || {
        Bytes::from(openapi::document(&title, &root, &apis).to_string())
    }));
    Route::get(path, move || {
        std::future::ready(Ok(HttpResponse::Ok()
            .content_type(ContentType::json())
            .body(Bytes::clone(&json))))
    })
}

fn viewer(path: &str, page: &impl Template) -> Route {
    let html = page.render().map(Bytes::from).map_err(Fault::new);
    Route::get(path, move || {
        let mut response = HttpResponse::Ok();
        response
            .content_type(ContentType::html())
            .insert_header((CONTENT_SECURITY_POLICY, VIEWER_POLICY));
        std::future::ready(html.clone().map(|html| response.body(html)).map_err(Failure::from))
    })
}

path_parameter!(FileName(String), "file", json!({"type": "string"}), |name| Ok(name.into()));

async fn asset(FileName(name): FileName) -> Outcome<HttpResponse> {
    let (media_type, bytes): (String, Bytes) = match name.as_str() {
        "swagger.js" => (JAVASCRIPT.into(), include_str!("../../assets/swagger.js").into()),
        "redoc.js" => (JAVASCRIPT.into(), REDOC.replace(REDOC_LOGO, "assets/icon.svg").into()),
        "swagger-ui.css" | "swagger-ui-bundle.js" => {
            let file = utoipa_swagger_ui::serve(&name, Arc::new("".into())).ok().flatten();
            file.map(|file| (file.content_type, file.bytes.into_owned().into()))
                .ok_or(Failure::UnknownPath)?
        }
        _ => return Err(Failure::UnknownPath),
    };
    Ok(HttpResponse::Ok()
        .content_type(media_type)
        .insert_header((CACHE_CONTROL, "max-age=3600"))
        .body(bytes))
}
