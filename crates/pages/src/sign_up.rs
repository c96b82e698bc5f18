//! The pages for someone who cannot sign in yet.

use doorward_domain::accounts::{Email, Identity, PersonName};
use doorward_domain::internal::{Destination, Lifetimes, WayBack};
use doorward_domain::passwords::Password;
use doorward_domain::{Doorward, Error, Refusal, Result, parse_fields};
use doorward_texts::{Text, duration, text};
use doorward_web::{Failure, OpenSignUp, Outcome, Route, cookies};

use crate::browser::{Browser, Submitted};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple};
use crate::navigation::Link;
use crate::{MAIL_REQUEST, SIGN_UP};

/// A page that asks for an address and mails a link to it.
struct MailRequest {
    path: &'static str,
    heading: Text,
    lead: Text,
    /// The same whether or not the address has an account.
    outcome: fn(Lifetimes) -> Text,
    use_case: fn(&WayBack, &Email, Option<&Destination>) -> Result<()>,
}

static MAIL_REQUESTS: [MailRequest; 2] = [
    MailRequest {
        path: "/account/forgot-password",
        heading: text!("forgot-heading"),
        lead: text!("forgot-lead"),
        outcome: |lifetimes| text!("forgot-sent", lifetime = duration(lifetimes.reset.minutes())),
        use_case: |way_back, email, to| way_back.request_reset(email, to),
    },
    MailRequest {
        path: "/account/resend-verification",
        heading: text!("verify-heading"),
        lead: text!("resend-lead"),
        outcome: |lifetimes| {
            text!("resend-sent", lifetime = duration(lifetimes.verification.minutes()))
        },
        use_case: |way_back, email, to| way_back.request_verification(email, to),
    },
];

pub(crate) fn routes() -> Vec<Route> {
    let mut routes = vec![
        Route::get("/account/sign-up", async |browser: Browser, _: OpenSignUp| {
            sign_up_page(&browser, sign_up_form(&browser))
        }),
        Route::post("/account/sign-up", sign_up).limit(SIGN_UP),
    ];
    for request in &MAIL_REQUESTS {
        routes.push(Route::get(request.path, move |browser: Browser| async move {
            request.page(&browser, mail_form(&browser))
        }));
        routes.push(
            Route::post(request.path, |browser, Submitted(values)| request.send(browser, values))
                .limit(MAIL_REQUEST),
        );
    }
    routes
}

async fn sign_up(browser: Browser, _: OpenSignUp, Submitted(values): Submitted) -> Html {
    let browser = browser.with_next_of(&values);
    let outcome: Outcome<_> = async {
        parse_fields! {
            first_name = PersonName::parse(values.get("first_name")),
            last_name = PersonName::parse(values.get("last_name")),
            email = Email::parse(values.get("email")).map(Some),
            password = Password::parse(values.get("password")),
        }
        let origin = browser.origin.clone();
        let identity = Identity { email, first_name, last_name, ..Identity::default() };
        let destination = browser.onward().await?.storable();
        let register = move |d: &Doorward| {
            d.way_back(&origin).register(identity, &password, destination.as_ref())
        };
        Ok(browser.app.run_hashing(register).await?)
    }
    .await;
    let account = match outcome {
        Ok(account) => account,
        Err(failure) => return refused(&browser, &values, failure),
    };
    let doorward = &browser.app.doorward;
    let (heading, lead) = if account.awaits_verification(doorward.policy()) {
        (text!("check-mail-heading"), text!("sign-up-verify"))
    } else if account.awaits_approval(doorward.policy()) {
        (text!("sign-up-done"), text!("sign-up-await-approval"))
    } else {
        (text!("sign-up-done"), text!("sign-up-ready"))
    };
    let body = Simple { lead: Some(lead), links: back_to_sign_in(&browser), ..Simple::default() };
    let mut response = browser.simple_page(heading, &body)?;
    cookies::set_receipt(&mut response, &browser.app.config, &doorward.sign_up_receipt(&account));
    Ok(response)
}

/// Someone else may have entered the e-mail address first, and a reset gives it back to its owner.
fn refused(browser: &Browser, values: &Values, failure: Failure) -> Html {
    let mut links = back_to_sign_in(browser);
    if matches!(failure, Failure::Domain(Error::Refused(Refusal::EmailTaken))) {
        links.push(Link::new(
            browser.passing_on("/account/forgot-password"),
            text!("sign-up-taken"),
        ));
    }
    let form = Some(sign_up_form(browser).filled(values).failed(failure)?);
    browser.simple_page(text!("sign-up-heading"), &Simple { form, links, ..Simple::default() })
}

fn sign_up_form(browser: &Browser) -> Form {
    let fields = vec![
        Field::text("first_name", text!("field-first-name"), "given-name").optional(),
        Field::text("last_name", text!("field-last-name"), "family-name").optional(),
        Field::email(text!("field-email"), "email"),
        Field::new_password("password", text!("field-password")),
    ];
    Form::new(browser, text!("sign-up-button"), fields)
        .posting_to(&browser.passing_on(&browser.path))
}

fn sign_up_page(browser: &Browser, form: Form) -> Html {
    browser.simple_page(
        text!("sign-up-heading"),
        &Simple { form: Some(form), links: back_to_sign_in(browser), ..Simple::default() },
    )
}

impl MailRequest {
    fn page(&self, browser: &Browser, form: Form) -> Html {
        let body = Simple {
            lead: Some(self.lead.clone()),
            form: Some(form),
            links: back_to_sign_in(browser),
            ..Simple::default()
        };
        browser.simple_page(self.heading.clone(), &body)
    }

    async fn send(&self, browser: Browser, values: Values) -> Html {
        let browser = browser.with_next_of(&values);
        let outcome: Outcome<_> = async {
            parse_fields!(email = Email::parse(values.get("email")));
            let origin = browser.origin.clone();
            let use_case = self.use_case;
            let destination = browser.onward().await?.storable();
            Ok(browser
                .app
                .run(move |d| use_case(&d.way_back(&origin), &email, destination.as_ref()))
                .await?)
        }
        .await;
        match outcome {
            Ok(()) => {
                let lead = Some((self.outcome)(browser.app.doorward.entry_policy().lifetimes()));
                let body = Simple { lead, links: back_to_sign_in(&browser), ..Simple::default() };
                browser.simple_page(text!("check-mail-heading"), &body)
            }
            Err(failure) => {
                self.page(&browser, mail_form(&browser).filled(&values).failed(failure)?)
            }
        }
    }
}

fn mail_form(browser: &Browser) -> Form {
    Form::new(
        browser,
        text!("request-link-button"),
        vec![Field::email(text!("field-email"), "email")],
    )
    .posting_to(&browser.passing_on(&browser.path))
}

fn back_to_sign_in(browser: &Browser) -> Vec<Link> {
    vec![Link::new(browser.passing_on("/account/sign-in"), text!("sign-in-back"))]
}
