use doorward_domain::internal::Backlog;
use doorward_domain::mail::MailStatus;
use prometheus::{IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry};

use super::{add, labels};

pub struct MailMetrics {
    deliveries: IntCounterVec,
    failures: IntCounterVec,
    backlog: IntGaugeVec,
    server_up: IntGauge,
}

impl MailMetrics {
    pub(super) fn register(registry: &Registry) -> prometheus::Result<Self> {
        let deliveries =
            Opts::new("mail_deliveries_total", "Attempts to deliver a mail, by outcome");
        let failures = Opts::new(
            "mail_failures_total",
            "Failed attempts, by step and the server's reply codes",
        );
        let backlog = Opts::new("mail_backlog", "Mails in the database that have not arrived");
        let server_up = "0 while the mail server takes no mail from this instance";
        let metrics = Self {
            deliveries: add(registry, IntCounterVec::new(deliveries, &["status"]))?,
            failures: add(registry, IntCounterVec::new(failures, &["step", "reply"]))?,
            backlog: add(registry, IntGaugeVec::new(backlog, &["status"]))?,
            server_up: add(registry, IntGauge::new("mail_server_up", server_up))?,
        };
        for status in MailStatus::ALL {
            metrics.deliveries.with_label_values(&[labels::delivery(*status)]);
        }
        metrics.set_server_up(true);
        Ok(metrics)
    }

    pub fn count_attempt(&self, status: MailStatus) {
        self.deliveries.with_label_values(&[labels::delivery(status)]).inc();
    }

    /// `reply` is as in `550 5.1.1`, and `None` if the server gave none.
    pub fn count_failure(&self, step: &str, reply: Option<&str>) {
        self.failures.with_label_values(&[step, reply.unwrap_or("none")]).inc();
    }

    pub fn set_server_up(&self, is_up: bool) {
        self.server_up.set(is_up.into());
    }

    pub fn set_backlog(&self, backlog: &Backlog) {
        for (status, count) in [("queued", backlog.queued), ("failed", backlog.failed)] {
            self.backlog.with_label_values(&[status]).set(count.try_into().unwrap_or(i64::MAX));
        }
    }
}
