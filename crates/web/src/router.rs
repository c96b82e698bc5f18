//! The way of every request: choose a route, charge its limit, run it, then headers, metrics, log.

use std::sync::Arc;
use std::time::Instant;

use actix_web::body::{BodySize, MessageBody};
use actix_web::http::Method;
use actix_web::http::header::{ALLOW, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, web};
use doorward_domain::Error;
use doorward_domain::access::Dialect;
use doorward_domain::rate_limits::Allowance;

use crate::app::App;
use crate::headers::RequestIds;
use crate::metering::Meter;
use crate::paths::Paths;
use crate::{Api, Context, ErrorStyle, Failure, Outcome, Route, headers};

pub struct Router {
    app: App,
    paths: Paths<Endpoint>,
    claimants: Vec<Claimant>,
    request_ids: RequestIds,
}

/// A route with its API's defaults and the operator's limit filled in.
struct Endpoint {
    route: Route,
    dialect: Dialect,
    errors: ErrorStyle,
    meter: Option<Meter>,
}

struct Claimant {
    claims: fn(&str) -> bool,
    errors: ErrorStyle,
}

impl Router {
    pub fn new(app: App, apis: Vec<Api>) -> Self {
        let claimants =
            apis.iter().map(|api| Claimant { claims: api.claims, errors: api.errors }).collect();
        let mut paths = Paths::default();
        for Api { dialect, errors, routes, .. } in apis {
            for route in routes {
                let meter = Meter::of(&route, &app.config);
                let errors = route.errors.unwrap_or(errors);
                paths.add(&route.path.clone(), Endpoint { route, dialect, errors, meter });
            }
        }
        let request_ids = RequestIds::new(&app.doorward);
        Self { app, paths, claimants, request_ids }
    }

    pub async fn serve(
        self: Arc<Self>,
        request: HttpRequest,
        payload: web::Payload,
    ) -> HttpResponse {
        let started = tracing::enabled!(tracing::Level::INFO).then(Instant::now);
        let id = self.request_ids.of(&request);
        let app = self.app.clone();
        let dialect = Dialect::Main;

        let mut context = Context {
            app,
            request,
            prefix: 0,
            segments: Vec::new(),
            dialect,
            admission: dialect.admission(),
            payload,
            json: None,
            caller: None,
        };
        let endpoints = self.locate(&mut context);
        let chosen = choose(endpoints, &context);
        let nearest = chosen.or(endpoints.first());
        let template = nearest.map_or("none", |endpoint| &endpoint.route.path);
        let tracked = nearest.is_none_or(|endpoint| endpoint.route.tracked);
        let tracked = tracked
            .then(|| self.app.metrics.track(template, context.request.method().as_str()))
            .flatten();

        let mut allowance = None;
        let outcome = match chosen {
            Some(endpoint) => endpoint.run(&mut context, &mut allowance).await,
            None if endpoints.is_empty() => Err(Failure::UnknownPath),
            None => Err(Failure::WrongMethod),
        };
        let mut response = outcome.unwrap_or_else(|failure| {
            if let Failure::Domain(Error::Unavailable(fault)) = &failure {
                tracing::error!(request_id = id.to_str().ok(), %fault, "a request could not be served");
            }
            let style = nearest.map_or_else(|| self.style_of_unknown(&context), |endpoint| endpoint.errors);
            let mut response = (style.render)(&failure, &context);
            headers::add_for_failure(&mut response, &failure);
            if matches!(failure, Failure::WrongMethod) {
                response.headers_mut().insert(ALLOW, allowed_methods(endpoints));
            }
            response
        });

        if let Some(tracked) = tracked {
            let sent = if let BodySize::Sized(bytes) = response.body().size() { bytes } else { 0 };
            tracked.finish(response.status().as_u16(), context.declared_length(), sent);
        }
        if let Some(started) = started {
            log(&context, &id, &response, started);
        }
        headers::root_location(&mut response, &self.app.config);
        headers::add_to_all(&mut response, &self.app.config, id, allowance);
        context.abandon_unread_body();
        response
    }

    /// Finds the endpoints of the request's path. Some proxies remove the base URL's path and some do
    /// not, so both are served. Under `/auth`, a path such as `/auth/verify-email` could be either: it
    /// is then the API's as it stands, unless it is a form for a page.
    fn locate(&self, context: &mut Context) -> &[Endpoint] {
        let base_path = self.app.config.base_path();
        let path = context.request.path();
        let mut found = self.paths.find(path);
        if !base_path.is_empty()
            && let Some(rest) = path.strip_prefix(base_path)
            && (rest.is_empty() || rest.starts_with('/'))
        {
            let below = self.paths.find(rest);
            let is_form_for_page = context.has_form()
                && choose(below.0, context).is_some_and(|to| to.dialect == Dialect::Browser);
            let fits_better = choose(found.0, context).is_none() && !below.0.is_empty();
            if found.0.is_empty() || fits_better || is_form_for_page {
                context.prefix = base_path.len();
                found = below;
            }
        }
        context.segments = found.1;
        found.0
    }

    fn style_of_unknown(&self, context: &Context) -> ErrorStyle {
        let claimant = self.claimants.iter().find(|api| (api.claims)(context.path()));
        claimant.map_or(ErrorStyle::MAIN, |api| api.errors)
    }
}

impl Endpoint {
    async fn run(
        &self,
        context: &mut Context,
        allowance: &mut Option<Allowance>,
    ) -> Outcome<HttpResponse> {
        context.dialect = self.dialect;
        context.admission = self.route.admission.unwrap_or(self.dialect.admission());
        if let Some(meter) = &self.meter {
            let charge = meter.charge(context).await?;
            *allowance = Some(charge.allowance);
            if let Some(retry_after) = charge.refused_for {
                context.app.metrics.count_limit_exceeded(&self.route.path, charge.allowance.limit);
                return Err(Failure::RateLimited { retry_after });
            }
        }
        (self.route.handler)(context).await
    }
}

fn choose<'a>(endpoints: &'a [Endpoint], context: &Context) -> Option<&'a Endpoint> {
    let method = context.request.method();
    let candidates = endpoints.iter().filter(|Endpoint { route, .. }| {
        route.method.as_ref().is_none_or(|own| own == method)
            || route.answers_head && method == Method::HEAD
    });
    candidates.min_by_key(|Endpoint { route, .. }| match route.forms_only {
        true if context.has_form() => 0,
        false => 1,
        true => 2,
    })
}

fn allowed_methods(endpoints: &[Endpoint]) -> HeaderValue {
    let mut methods: Vec<_> =
        endpoints.iter().filter_map(|e| e.route.method.as_ref()).map(Method::as_str).collect();
    methods.sort_unstable();
    methods.dedup();
    HeaderValue::from_str(&methods.join(", ")).unwrap_or(HeaderValue::from_static(""))
}

/// The query is left out: it may hold a reset code.
fn log(context: &Context, id: &HeaderValue, response: &HttpResponse, started: Instant) {
    tracing::info!(
        request_id = id.to_str().ok(),
        method = start_of(context.request.method().as_str()),
        path = start_of(context.request.path()),
        status = response.status().as_u16(),
        micros = u64::try_from(started.elapsed().as_micros()).ok(),
        client = context.origin().address.map(tracing::field::display),
        "request"
    );
}

/// As much of a client's text as goes into the log.
fn start_of(text: &str) -> &str {
    const LONGEST: usize = 256;
    &text[..text.floor_char_boundary(LONGEST)]
}
