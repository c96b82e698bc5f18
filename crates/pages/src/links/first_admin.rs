//! The page behind the link that a server without an admin prints.

use actix_web::http::StatusCode;
use doorward_domain::accounts::Email;
use doorward_domain::internal::FirstAdmin;
use doorward_domain::passwords::Password;
use doorward_domain::{Doorward, Error, parse_fields};
use doorward_texts::{duration, text};
use doorward_web::{Outcome, Route};

use super::{account_link, sign_in_as};
use crate::browser::{Browser, SubmittedWithCode};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};

const PATH: &str = "/setup";

pub(super) fn routes() -> [Route; 2] {
    [Route::get(PATH, show), Route::post(PATH, create)]
}

async fn show(browser: Browser) -> Html {
    page(&browser, browser.query.get("code"), form(&browser.query)).await
}

async fn create(browser: Browser, SubmittedWithCode(values): SubmittedWithCode) -> Html {
    let outcome: Outcome<_> = async {
        parse_fields! {
            email = Email::parse(values.get("email")),
            password = Password::parse(values.get("password")),
        }
        let origin = browser.origin.clone();
        let code = values.get("code").to_owned();
        let create =
            move |d: &Doorward| d.first_admin().create_by_link(&origin, &code, email, &password);
        Ok(browser.app.run_hashing(create).await?)
    }
    .await;
    match outcome {
        Ok(account) => {
            let config = &browser.app.config;
            let console = config.console.then(|| config.public_path("/console"));
            sign_in_as(&browser, &account, &console.unwrap_or_default())
        }
        Err(failure) => page(&browser, values.get("code"), form(&values).failed(failure)?).await,
    }
}

fn form(values: &Values) -> Form {
    let fields = vec![
        Field::hidden("code"),
        Field::email(text!("field-email"), "username"),
        Field::new_password("password", text!("field-password")),
    ];
    Form::with_code(PATH, text!("setup-button"), fields).filled(values)
}

async fn page(browser: &Browser, code: &str, form: Form) -> Html {
    let code = code.to_owned();
    match browser.app.run(move |d| d.first_admin().check_link(&code)).await {
        Ok(()) => browser.form_page(text!("setup-heading"), Some(text!("setup-lead")), form),
        Err(Error::Rejected(_)) => {
            let lifetime = duration(FirstAdmin::LINK_LIFETIME.num_minutes());
            let links = account_link(browser, "/account/sign-in", text!("sign-in-link"));
            let body = Simple {
                lead: Some(text!("setup-over", lifetime = lifetime)),
                links,
                ..Simple::default()
            };
            browser.page_with_status(StatusCode::BAD_REQUEST, text!("dead-link-heading"), &body)
        }
        Err(error) => Err(error.into()),
    }
}
