//! Signing in and out.

use doorward_domain::access::Presented;
use doorward_domain::accounts::{Bar, LoginName};
use doorward_domain::internal::{Arrival, BrowserStep, Destination};
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Cookies, Login, LoginRefusal};
use doorward_domain::{Doorward, Error, parse_fields};
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Route, cookies};

use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedToSignIn, Viewer};
use crate::destination::Onward;
use crate::enrolment;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::sending_on::send_on;

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [
        Route::get("/sign-in", show),
        Route::post("/sign-in", check_either),
        Route::post("/sign-in/code", check_code),
        Route::post("/sign-out", sign_out),
    ];
    routes.map(|route| route.under(area)).into()
}

async fn show(browser: Browser, viewer: Option<Viewer>) -> Html {
    let onward = browser.onward().await?;
    // A notice, as after a demand to sign in again, means that the form is wanted.
    let wants_form = browser.query.has("done") || browser.query.has("switch");
    match (viewer, &onward.url) {
        (Some(viewer), Some(url)) if !wants_form => send_on(&viewer, url),
        _ => password_page(&browser, &onward, password_form(&browser, &browser.query), None),
    }
}

/// A browser posts both steps to the page's own URL, which keeps its fragment.
async fn check_either(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    form: SubmittedToSignIn,
) -> Html {
    if form.0.has("ticket") {
        check_code(browser, previous, form).await
    } else {
        check_password(browser, previous, form).await
    }
}

async fn check_password(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
    let onward = browser.onward().await?;
    let outcome: Outcome<_> = async {
        parse_fields! {
            username = LoginName::parse(values.get("username")),
            password = PasswordAttempt::parse(values.get("password")),
            otp = OneTimeCode::parse_optional(Some(values.get("otp"))),
        }
        let login = Login { name: username, password, otp };
        let origin = browser.origin.clone();
        let cookie = browser.form_cookie().to_owned();
        let destination = onward.storable();
        let begin =
            move |d: &Doorward| d.browser_sign_in(&origin).begin(&login, &cookie, destination);
        Ok(browser.app.run_hashing(begin).await?)
    }
    .await;
    match outcome {
        Ok(BrowserStep::SignedIn(arrival)) => {
            enter(&browser, previous, &arrival.cookies, onward).await
        }
        Ok(BrowserStep::MustEnrol(enrolment)) => {
            end_session(previous).await?;
            browser.app.metrics.count_required_enrolment();
            let mut response = redirect(&enrolment::path(&browser));
            cookies::set_enrolment(&mut response, &browser.app.config, &enrolment);
            Ok(response)
        }
        Ok(BrowserStep::NeedsFactor(handle)) => {
            let values = Values::of([("ticket", handle.expose()), ("next", browser.next())]);
            code_page(&browser, code_form(&browser, &values))
        }
        Err(failure) => {
            let unverified = matches!(
                failure,
                Failure::Domain(Error::Login(LoginRefusal::Barred(Bar::Unverified)))
            );
            let resend = unverified.then(|| {
                Link::new(
                    browser.passing_on("/account/resend-verification"),
                    text!("sign-in-resend"),
                )
            });
            let form = password_form(&browser, &values).failed(failure)?;
            password_page(&browser, &onward, form, resend)
        }
    }
}

async fn check_code(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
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
        Ok(Arrival { cookies, destination }) => {
            // A ticket holds no destination, and a flow holds none that is very long. The form always does.
            let next = destination.as_ref().map_or(browser.next(), Destination::as_str);
            enter(&browser, previous, &cookies, Onward::to(&browser, next).await?).await
        }
        Err(Failure::Domain(Error::Rejected(rejection)))
            if rejection.presented == Presented::AccessToken =>
        {
            // The flow is over. If this very form ended it and came again, there is nothing to redo.
            if previous.is_some() && browser.has_signed_in_since(&values) {
                return Ok(redirect(&browser.onward().await?.or_start(&browser)));
            }
            Ok(redirect(&browser.step("/sign-in")))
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
    session: &Cookies,
    onward: Onward,
) -> Html {
    if let Some(MaybeEnrolling(viewer)) = previous {
        let origin = browser.origin.clone();
        let pages = session.pages.clone();
        viewer.run(move |d, caller| d.browser_sign_in(&origin).succeed(caller, &pages)).await?;
    }
    let config = &browser.app.config;
    browser.app.metrics.count_login();
    let mut response = redirect(&onward.or_start(browser));
    cookies::set_session(&mut response, config, session);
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
    Form::new(browser, text!("sign-in-button"), fields).keeping_fragment().filled(values)
}

fn password_page(browser: &Browser, onward: &Onward, form: Form, first_link: Option<Link>) -> Html {
    let is_open = browser.app.doorward.entry_policy().sign_up.enabled;
    let links = [
        first_link,
        Some(Link::new(browser.passing_on("/account/forgot-password"), text!("sign-in-forgot"))),
        is_open
            .then(|| Link::new(browser.passing_on("/account/sign-up"), text!("sign-in-sign-up"))),
    ];
    let links = links.into_iter().flatten().filter(|_| browser.app.config.account_pages).collect();
    let heading = match &onward.application {
        Some(name) => text!("sign-in-to", application = name.as_str()),
        None => text!("sign-in-heading"),
    };
    let is_stranded = onward.url.is_none() && !browser.next().is_empty();
    let lead = is_stranded.then_some(text!("sign-in-no-way-back"));
    browser.simple_page(heading, &Simple { lead, form: Some(form), links, ..Simple::default() })
}

fn code_form(browser: &Browser, values: &Values) -> Form {
    let fields = vec![Field::hidden("next"), Field::hidden("ticket"), Field::code()];
    Form::new(browser, text!("sign-in-button"), fields)
        .posting_to(&format!("{}/code", browser.app.config.sign_in_path(None)))
        .keeping_fragment()
        .filled(values)
}

fn code_page(browser: &Browser, form: Form) -> Html {
    browser.form_page(text!("sign-in-code-heading"), Some(text!("sign-in-code-lead")), form)
}
