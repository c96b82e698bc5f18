//! The mail server and Redis.

use std::num::NonZeroUsize;

use doorward_limits::{MemoryCounter, RedisCounter};
use doorward_web::Finding;

use crate::wiring::config::{Delivery, Extras, ServeConfig};
use crate::wiring::mail::smtp;

pub(super) fn has_mail_server(serve: &ServeConfig) -> bool {
    matches!(serve.delivery, Delivery::Smtp(_))
}

pub(super) fn mail(serve: &ServeConfig, extras: &Extras) -> Finding {
    let options = match &serve.delivery {
        Delivery::Smtp(options) => options,
        Delivery::Files(folder) => {
            let summary =
                format!("mail is written to a file in {}, and reaches nobody", folder.display());
            return Finding::warning("MAIL_SERVER", summary, "set MAIL_SERVER and MAIL_FROM");
        }
    };
    let server = format!("{}:{}", options.server, options.port);
    match smtp(options, serve, extras).map(|mailer| mailer.examine()) {
        Ok(Ok(())) => Finding::ok(
            "MAIL_SERVER",
            format!(
                "{server} accepts the sender {}; only a real mail shows whether it relays",
                serve.letterhead.from
            ),
        ),
        Ok(Err(trouble)) => {
            let summary = format!("{server}: {}", trouble.summary());
            match trouble.advice() {
                Some(advice) => Finding::fault(advice.setting, summary, advice.cure),
                None => Finding::fault(
                    "MAIL_SERVER",
                    summary,
                    "try again later, or ask who runs MAIL_SERVER",
                ),
            }
        }
        Err(fault) => Finding::fault(
            "MAIL_CA_FILE",
            fault,
            "let MAIL_CA_FILE name a PEM file that this user may read",
        ),
    }
}

pub(super) fn slow_mail_server() -> Finding {
    Finding::warning("MAIL_SERVER", "the mail server has not answered yet", "ask again in a moment")
}

pub(super) fn redis(serve: &ServeConfig) -> Option<Finding> {
    let counter =
        RedisCounter::new(serve.redis_url.as_ref()?, MemoryCounter::new(NonZeroUsize::MIN));
    Some(match counter.and_then(|counter| counter.examine()) {
        Ok(()) => Finding::ok("REDIS_URL", "Redis answers, so instances share their rate limits"),
        Err(fault) => Finding::fault(
            "REDIS_URL",
            format!("Redis cannot count, so each instance limits by itself: {fault}"),
            "let REDIS_URL name one running, writable Redis server, with its password",
        ),
    })
}
