//! Mail, from the queue to a server's mailbox.

mod delivery;
mod failures;
mod refusals;
mod settings;

use crate::harness::smtp::SmtpServer;
use crate::harness::*;

fn sending_to(smtp: &SmtpServer) -> Installation {
    smtp.configure(Installation::new(&Engine::Sqlite)).with("METRICS_ENABLED", "true")
}

/// The status and the error of the first mail, once it has been tried in vain.
fn first_failure(home: &Installation) -> String {
    eventually("a failed attempt", || {
        home.sql().column("status || ': ' || last_error", "mail WHERE last_error IS NOT NULL").pop()
    })
}
