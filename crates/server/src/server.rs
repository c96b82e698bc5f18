//! The listening server and its life cycle.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use actix_cors::Cors;
use actix_web::guard::{GuardContext, fn_guard};
use actix_web::http::Method;
use actix_web::rt::{System, signal};
use actix_web::{HttpServer, web};
use doorward_web::App;

use crate::background::Background;
use crate::routes;

/// How long a new connection may take to send its request's headers.
const HEADER_TIMEOUT: Duration = Duration::from_secs(5);
/// Longer than a proxy keeps an idle connection, so that the proxy is the one to close it: a minute
/// for nginx, two for Caddy, and ten for Google's load balancer.
const KEEP_ALIVE: Duration = Duration::from_secs(620);
/// Connections that may wait to be accepted. The standard library allows 128.
const BACKLOG: i32 = 4096;
const SHUTDOWN_SECONDS: u64 = 30;

pub struct Server {
    app: App,
    background: Background,
    listener: TcpListener,
}

impl Server {
    pub(crate) fn new(app: App, background: Background, listener: TcpListener) -> Self {
        Self { app, background, listener }
    }

    /// Serves until SIGTERM or Ctrl-C, then finishes the requests in flight. Calls `on_ready` once
    /// those signals are being listened for.
    pub fn run(self, on_ready: impl FnOnce()) -> io::Result<()> {
        let Self { app, background, listener } = self;
        socket2::SockRef::from(&listener).listen(BACKLOG)?;
        drop_stalled_readers(&listener)?;
        let router = Arc::new(routes::router(&app));

        let origins = app.config.cors_origins.clone();
        let factory = move || {
            let router = router.clone();
            let serve = move || {
                let router = router.clone();
                web::to(move |request, payload| router.clone().serve(request, payload))
            };
            let app = actix_web::App::new().default_service(serve());
            if origins.is_empty() {
                return app;
            }
            let scope = web::scope("").guard(fn_guard(is_for_cors)).default_service(serve());
            app.service(scope.wrap(cors(&origins)))
        };
        let outcome = System::new().block_on(async {
            let server = HttpServer::new(factory)
                .workers(app.config.workers.get())
                .worker_max_blocking_threads(app.blocking_threads())
                .client_request_timeout(HEADER_TIMEOUT)
                .keep_alive(KEEP_ALIVE)
                .tcp_nodelay(true)
                .shutdown_signal(stop_signal()?)
                .shutdown_timeout(SHUTDOWN_SECONDS)
                .listen(listener)?
                .run();
            on_ready();
            server.await
        });
        background.stop();
        outcome
    }
}

/// Actix waits for ever for a client that has stopped reading, and keeps its response in memory.
/// Each accepted connection inherits this option.
#[cfg(target_os = "linux")]
fn drop_stalled_readers(listener: &TcpListener) -> io::Result<()> {
    const STALL_TIMEOUT: Duration = Duration::from_secs(30);
    socket2::SockRef::from(listener).set_tcp_user_timeout(Some(STALL_TIMEOUT))
}

/// Other systems have no such option, and leave this to the reverse proxy.
#[cfg(not(target_os = "linux"))]
fn drop_stalled_readers(_: &TcpListener) -> io::Result<()> {
    Ok(())
}

/// CORS answers a preflight with 200, which a proxy that asked about it would take for a pass.
/// The provider's routes have CORS of their own.
fn is_for_cors(request: &GuardContext) -> bool {
    let path = request.head().uri.path();
    let is_preflight = request.head().method == Method::OPTIONS;
    !(is_preflight && doorward_api::answers_proxies(path)
        || doorward_api::is_open_to_any_origin(path))
}

/// Credentials are never allowed: the APIs take no cookies, and the pages are not for other sites.
fn cors(origins: &[String]) -> Cors {
    let cors =
        Cors::default().allow_any_method().allow_any_header().max_age(3600).expose_headers([
            "link",
            "retry-after",
            "www-authenticate",
            "x-ratelimit-limit",
            "x-ratelimit-remaining",
            "x-ratelimit-reset",
            "x-request-id",
            "x-total-count",
        ]);
    origins.iter().fold(cors, |cors, origin| match origin.as_str() {
        "*" => cors.allow_any_origin().send_wildcard(),
        origin => cors.allowed_origin(origin),
    })
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        tracing::info!("stopping once the requests in flight are finished");
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(signal::ctrl_c().await) })
}
