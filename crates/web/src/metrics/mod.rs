//! Prometheus metrics. They are read off requests and their outcomes, so no rule knows of them.

mod labels;
mod mail;
mod summary;

use std::time::Instant;

use doorward_domain::internal::Requirement;
use doorward_domain::rate_limits::RateLimit;
use doorward_domain::{Error, Fault};
use prometheus::core::Collector;
use prometheus::{
    HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry,
    TextEncoder,
};

use self::mail::MailMetrics;
use self::summary::SizeSummary;

const LATENCY_BUCKETS: [f64; 13] =
    [0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1.0, 2.5, 5.0, 7.5, 10.0];

pub struct Metrics {
    enabled: bool,
    registry: Registry,
    requests: IntCounterVec,
    latency: HistogramVec,
    in_progress: IntGaugeVec,
    request_size: SizeSummary,
    response_size: SizeSummary,
    auth_failures: IntCounterVec,
    key_validations: IntCounterVec,
    logins: IntCounterVec,
    limits_exceeded: IntCounterVec,
    pub mail: MailMetrics,
}

/// A request in progress. It counts as such until this is dropped, also if the client leaves.
pub(crate) struct Tracked<'a> {
    metrics: &'a Metrics,
    labels: [&'a str; 2],
    in_progress: IntGauge,
    started: Instant,
}

impl Metrics {
    pub(crate) fn new(title: &str, enabled: bool) -> Result<Self, Fault> {
        let metrics = Self::register(&labels::prefix(title), enabled).map_err(Fault::new)?;
        // A series that starts at zero lets a rate be taken over its first event.
        for status in ["success", "not_found", "invalid_password", "banned", "not_verified"] {
            metrics.logins.with_label_values(&[status]);
        }
        for status in
            ["valid", "invalid_format", "not_found", "inactive", "user_banned", "user_unverified"]
        {
            metrics.key_validations.with_label_values(&[status]);
        }
        for method in ["jwt", "refresh_token", "verify_email", "password_reset"] {
            metrics.auth_failures.with_label_values(&[method, "invalid_token"]);
            metrics.auth_failures.with_label_values(&[method, "expired_token"]);
        }
        Ok(metrics)
    }

    fn register(prefix: &str, enabled: bool) -> prometheus::Result<Self> {
        let registry = Registry::new_custom(Some(prefix.into()), None)?;
        let counter =
            |name, help, labels| add(&registry, IntCounterVec::new(Opts::new(name, help), labels));
        let summary = |name, help| add(&registry, SizeSummary::new(name, help));
        let latency =
            HistogramOpts::new("http_request_duration_highr_seconds", "HTTP request latency");
        let in_progress = Opts::new("http_requests_inprogress", "HTTP requests in flight");
        Ok(Self {
            enabled,
            requests: counter(
                "http_requests_total",
                "Total number of HTTP requests",
                &["handler", "method", "status"],
            )?,
            latency: add(
                &registry,
                HistogramVec::new(latency.buckets(LATENCY_BUCKETS.into()), &["handler", "method"]),
            )?,
            in_progress: add(&registry, IntGaugeVec::new(in_progress, &["handler", "method"]))?,
            request_size: summary("http_request_size_bytes", "Size of request bodies")?,
            response_size: summary("http_response_size_bytes", "Size of response bodies")?,
            auth_failures: counter(
                "auth_failures_total",
                "Total authentication failures",
                &["method", "reason"],
            )?,
            key_validations: counter(
                "api_key_validations_total",
                "Total API key checks by status",
                &["status"],
            )?,
            logins: counter("login_attempts_total", "Total login attempts by status", &["status"])?,
            limits_exceeded: counter(
                "rate_limit_exceeded_total",
                "Requests refused by a rate limit",
                &["endpoint", "limit"],
            )?,
            mail: MailMetrics::register(&registry)?,
            registry,
        })
    }

    pub fn redis_up(&self) -> Result<IntGauge, Fault> {
        let help = "1 while rate limits are shared through Redis, 0 while they fall back to memory";
        add(&self.registry, IntGauge::new("rate_limit_redis_up", help)).map_err(Fault::new)
    }

    pub fn unchecked_passwords(&self) -> Result<IntCounter, Fault> {
        let help =
            "New passwords that only the built-in list checked, since the range service was away";
        add(&self.registry, IntCounter::new("breached_password_checks_missed_total", help))
            .map_err(Fault::new)
    }

    pub fn render(&self) -> Result<String, Fault> {
        TextEncoder::new().encode_to_string(&self.registry.gather()).map_err(Fault::new)
    }

    pub(crate) fn track<'a>(&'a self, handler: &'a str, method: &str) -> Option<Tracked<'a>> {
        self.enabled.then(|| {
            let labels = [handler, labels::method(method)];
            let in_progress = self.in_progress.with_label_values(&labels);
            in_progress.inc();
            Tracked { metrics: self, labels, in_progress, started: Instant::now() }
        })
    }

    pub fn count_login(&self) {
        self.count(&self.logins, &["success"]);
    }

    pub fn count_required_enrolment(&self) {
        self.count(&self.logins, &[Requirement::SecondFactor.code()]);
    }

    pub(crate) fn count_failed_login(&self, cause: &str) {
        self.count(&self.logins, &[cause]);
    }

    pub(crate) fn count_valid_key(&self) {
        self.count(&self.key_validations, &["valid"]);
    }

    pub(crate) fn count_error(&self, error: &Error) {
        match error {
            Error::Login(refusal) => self.count(&self.logins, &[refusal.cause()]),
            Error::Rejected(rejection) => {
                if let Some(status) = labels::key_status(*rejection) {
                    self.count(&self.key_validations, &[status]);
                } else if let Some(labels) = labels::auth_failure(*rejection) {
                    self.count(&self.auth_failures, &labels);
                }
            }
            _ => {}
        }
    }

    pub(crate) fn count_limit_exceeded(&self, endpoint: &str, limit: RateLimit) {
        self.count(&self.limits_exceeded, &[endpoint, &limit.to_string()]);
    }

    fn count(&self, counter: &IntCounterVec, labels: &[&str]) {
        if self.enabled {
            counter.with_label_values(labels).inc();
        }
    }
}

impl Tracked<'_> {
    pub(crate) fn finish(self, status: u16, request_bytes: u64, response_bytes: u64) {
        let metrics = self.metrics;
        let [handler, method] = self.labels;
        metrics.requests.with_label_values(&[handler, method, labels::status_class(status)]).inc();
        metrics
            .latency
            .with_label_values(&self.labels)
            .observe(self.started.elapsed().as_secs_f64());
        metrics.request_size.observe(handler, request_bytes);
        metrics.response_size.observe(handler, response_bytes);
    }
}

impl Drop for Tracked<'_> {
    fn drop(&mut self) {
        self.in_progress.dec();
    }
}

fn add<C: Collector + Clone + 'static>(
    registry: &Registry,
    made: prometheus::Result<C>,
) -> prometheus::Result<C> {
    let collector = made?;
    registry.register(Box::new(collector.clone()))?;
    Ok(collector)
}
