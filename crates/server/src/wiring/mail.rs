use std::sync::Arc;

use doorward_domain::Fault;
use doorward_mail::{FileMailer, Links, SmtpMailer, SmtpOptions, Trouble};
use doorward_web::App;

use super::config::{Delivery, Extras, ServeConfig};
use crate::outbox::{MailServer, Post};

pub(super) fn post(app: &App, config: &ServeConfig, extras: &Extras) -> Result<Post, Fault> {
    let links = Links {
        invitation_url: format!("{}/invitation", config.http.base_url),
        sign_in_url: app.config.sign_in_area().map(|area| {
            format!("{}{area}{}", config.http.base_url, doorward_pages::SIGN_IN_LINK_PAGE)
        }),
        lifetimes: app.doorward.entry_policy().lifetimes(),
    };
    Ok(match &config.delivery {
        Delivery::Files(folder) => {
            let mailer = FileMailer::new(config.letterhead.clone(), folder.clone());
            Post::into_files(app, mailer.with_links(links))
        }
        Delivery::Smtp(options) => {
            let server = Arc::new(MailServer::new(app));
            let (watched, metered) = (server.clone(), app.clone());
            let watcher = move |trouble: Option<&Trouble>| {
                if let Some(trouble) = trouble {
                    metered.metrics.mail.count_failure(trouble.step(), trouble.codes().as_deref());
                }
                watched.note(!trouble.is_some_and(Trouble::is_the_servers));
            };
            let mailer = smtp(options, config, extras)?.with_links(links).with_watcher(watcher);
            Post::through(app, server, mailer)
        }
    })
}

pub(super) fn smtp(
    options: &SmtpOptions,
    config: &ServeConfig,
    extras: &Extras,
) -> Result<SmtpMailer, Fault> {
    let mailer = SmtpMailer::new(config.letterhead.clone(), options)?;
    Ok(match &extras.helo_name {
        Some(name) => mailer.with_helo_name(name),
        None => mailer,
    })
}
