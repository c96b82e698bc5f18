//! Signing in and out.

use doorward_domain::access::Presented;
use doorward_domain::accounts::{Bar, LoginName};
use doorward_domain::internal::{Arrival, BrowserStep, Destination};
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Login, LoginRefusal};
use doorward_domain::{Doorward, Error, parse_fields};
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Route, cookies};

use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedToSignIn};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::{destination, enrolment};

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [
        Route::get("/sign-in", show),
        Route::post("/sign-in", check_password),
        Route::post("/sign-in/code", check_code),
        Route::post("/sign-out", sign_out),
    ];
    routes.map(|route| route.under(area)).into()
}

async fn show(browser: Browser) -> Html {
    password_page(&browser, password_form(&browser, &browser.query), None)
}

async fn check_password(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let outcome: Outcome<_> = async {
        parse_fields! {
            username = LoginName::parse(values.get("username")),
            password = PasswordAttempt::parse(values.get("password")),
            otp = OneTimeCode::parse_optional(Some(values.get("otp"))),
        }
        let login = Login { name: username, password, otp };
        let origin = browser.origin.clone();
        let cookie = browser.form_cookie().to_owned();
        let next = destination::allowed(&browser, values.get("next"));
        let destination = next.and_then(|next| Destination::parse(&next).ok());
        let begin =
            move |d: &Doorward| d.browser_sign_in(&origin).begin(&login, &cookie, destination);
        Ok(browser.app.run_hashing(begin).await?)
    }
    .await;
    match outcome {
        Ok(BrowserStep::SignedIn(arrival)) => enter(&browser, previous, arrival, &values).await,
        Ok(BrowserStep::MustEnrol(enrolment)) => {
            end_session(previous).await?;
            browser.app.metrics.count_required_enrolment();
            let mut response = redirect(&enrolment::path(&browser, values.get("next")));
            cookies::set_enrolment(&mut response, &browser.app.config, &enrolment);
            Ok(response)
        }
        Ok(BrowserStep::NeedsFactor(handle)) => {
            let values = Values::of([("ticket", handle.expose()), ("next", values.get("next"))]);
            code_page(&browser, code_form(&browser, &values))
        }
        Err(failure) => {
            let unverified = matches!(
                failure,
                Failure::Domain(Error::Login(LoginRefusal::Barred(Bar::Unverified)))
            );
            let resend = unverified
                .then(|| Link::new("/account/resend-verification", text!("sign-in-resend")));
            password_page(&browser, password_form(&browser, &values).failed(failure)?, resend)
        }
    }
}

async fn check_code(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let outcome: Outcome<_> = async {
        parse_fields!(otp = OneTimeCode::parse(values.get("otp")));
        let origin = browser.origin.clone();
        let handle = values.get("ticket").to_owned();
        let cookies = browser.cookies().to_vec();
        let finish = move |d: &Doorward| d.browser_sign_in(&origin).finish(&handle, &cookies, &otp);
        Ok(browser.app.run(finish).await?)
    }
    .await;
    match outcome {
        Ok(arrival) => enter(&browser, previous, arrival, &values).await,
        Err(Failure::Domain(Error::Rejected(rejection)))
            if rejection.presented == Presented::AccessToken =>
        {
            // The flow is over. If this very form ended it and came again, there is nothing to redo.
            if previous.is_some() && browser.has_signed_in_since(&values) {
                return Ok(redirect(&destination::onward(&browser, values.get("next"))));
            }
            Ok(redirect(&browser.app.config.sign_in_path(values.filled("next").as_deref())))
        }
        Err(failure) => code_page(&browser, code_form(&browser, &values).failed(failure)?),
    }
}

async fn sign_out(MaybeEnrolling(viewer): MaybeEnrolling, _: Submitted) -> Html {
    viewer.run(|d, caller| d.log_out(caller)).await?;
    leave(&viewer, Notice::SIGNED_OUT)
}

/// Goes to the sign-in page, after the viewer's session has ended.
pub(crate) fn leave(browser: &Browser, notice: Notice) -> Html {
    let mut response = done(&browser.app.config.sign_in_path(None), notice)?;
    cookies::clear_session(&mut response, &browser.app.config);
    Ok(response)
}

async fn enter(
    browser: &Browser,
    previous: Option<MaybeEnrolling>,
    arrival: Arrival,
    form: &Values,
) -> Html {
    end_session(previous).await?;
    let config = &browser.app.config;
    browser.app.metrics.count_login();
    // A ticket holds no destination, and a flow holds none that is very long. The form always does.
    let next = arrival.destination.as_ref().map_or(form.get("next"), Destination::as_str);
    let mut response = redirect(&destination::onward(browser, next));
    cookies::set_session(&mut response, config, &arrival.cookies);
    Ok(response)
}

/// Its cookie is about to be replaced.
async fn end_session(previous: Option<MaybeEnrolling>) -> Outcome<()> {
    match previous {
        Some(MaybeEnrolling(viewer)) => viewer.run(|d, caller| d.log_out(caller)).await,
        None => Ok(()),
    }
}

fn password_form(browser: &Browser, values: &Values) -> Form {
    let fields = vec![
        Field::hidden("next"),
        Field::text("username", text!("field-login-name"), "username"),
        Field::current_password("password", text!("field-password")),
    ];
    Form::new(browser, text!("sign-in-button"), fields).filled(values)
}

fn password_page(browser: &Browser, form: Form, first_link: Option<Link>) -> Html {
    let is_open = browser.app.doorward.entry_policy().sign_up.enabled;
    let links = [
        first_link,
        Some(Link::new("/account/forgot-password", text!("sign-in-forgot"))),
        is_open.then(|| Link::new("/account/sign-up", text!("sign-in-sign-up"))),
    ];
    let links = links.into_iter().flatten().filter(|_| browser.app.config.account_pages).collect();
    browser.simple_page(
        text!("sign-in-heading"),
        &Simple { form: Some(form), links, ..Simple::default() },
    )
}

fn code_form(browser: &Browser, values: &Values) -> Form {
    let fields = vec![Field::hidden("next"), Field::hidden("ticket"), Field::code()];
    Form::new(browser, text!("sign-in-button"), fields)
        .posting_to(&format!("{}/code", browser.app.config.sign_in_path(None)))
        .filled(values)
}

fn code_page(browser: &Browser, form: Form) -> Html {
    browser.form_page(text!("sign-in-code-heading"), Some(text!("sign-in-code-lead")), form)
}
