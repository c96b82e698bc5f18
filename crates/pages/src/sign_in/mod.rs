//! Signing in and out.

mod arrival;
mod code_page;
mod email;
mod second_step;
mod upstream;

use doorward_domain::accounts::{Bar, LoginName};
use doorward_domain::internal::BrowserStep;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::{Login, LoginRefusal};
use doorward_domain::{Doorward, Error, parse_fields};
use doorward_texts::text;
use doorward_web::{Failure, Outcome, Route, cookies};

use self::arrival::{enrol, enter, go_on};
use self::code_page::{CODE, PASSKEY_OPTIONS, code_page};
pub(crate) use self::upstream::callback_routes;
use crate::SIGN_IN_STEP;
use crate::browser::{Browser, MaybeEnrolling, Submitted, SubmittedToSignIn, Viewer};
use crate::destination::Onward;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::passkey_form::PasskeyForm;
use crate::sending_on::send_on;

pub(crate) fn routes(area: &str) -> Vec<Route> {
    let routes = [
        Route::get("/sign-in", show),
        Route::post("/sign-in", check_any),
        Route::post(CODE, second_step::check),
        Route::post(PASSKEY_OPTIONS, second_step::passkey_options).limit(SIGN_IN_STEP),
        Route::post("/sign-out", sign_out),
    ];
    routes
        .into_iter()
        .chain(email::routes())
        .chain(upstream::routes())
        .map(|route| route.under(area))
        .collect()
}

async fn show(browser: Browser, viewer: Option<Viewer>) -> Html {
    let onward = browser.onward().await?;
    // A notice, as after a demand to sign in again, means that the form is wanted.
    let wants_form = browser.query.has("done") || browser.query.has("switch");
    match (viewer, &onward.url) {
        (Some(viewer), Some(url)) if !wants_form => send_on(&viewer, url),
        _ => password_page(&browser, &onward, password_form(&browser, &browser.query), None).await,
    }
}

/// A browser posts each step to the page's own URL, which keeps its fragment.
async fn check_any(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    form: SubmittedToSignIn,
) -> Html {
    if form.0.has("ticket") {
        second_step::check(browser, previous, form).await
    } else if form.0.has("credential") {
        check_passkey(browser, previous, form).await
    } else {
        check_password(browser, previous, form).await
    }
}

async fn check_passkey(
    browser: Browser,
    previous: Option<MaybeEnrolling>,
    SubmittedToSignIn(values): SubmittedToSignIn,
) -> Html {
    let browser = browser.with_next_of(&values);
    match browser.app.counted(second_step::by_passkey(&browser, &values).await) {
        Ok(reached) => go_on(browser, previous, reached).await,
        Err(failure) => {
            let form = password_form(&browser, &browser.query).failed(failure)?;
            password_page(&browser, &browser.onward().await?, form, None).await
        }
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
            browser.app.metrics.count_login();
            enter(&browser, previous, &arrival.cookies, onward).await
        }
        Ok(BrowserStep::MustEnrol(token)) => {
            browser.app.metrics.count_required_enrolment();
            enrol(&browser, previous, &token).await
        }
        Ok(BrowserStep::NeedsFactor(handle)) => code_page(&browser, handle.expose(), None).await,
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
            password_page(&browser, &onward, form, resend).await
        }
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

fn password_form(browser: &Browser, values: &Values) -> Form {
    let fields = vec![
        Field::hidden("next"),
        Field::text("username", text!("field-login-name"), "username webauthn"),
        Field::current_password("password", text!("field-password")),
    ];
    Form::new(browser, text!("sign-in-button"), fields).keeping_fragment().filled(values)
}

async fn password_page(
    browser: &Browser,
    onward: &Onward,
    form: Form,
    first_link: Option<Link>,
) -> Html {
    let policy = browser.app.doorward.entry_policy();
    let links = [
        first_link,
        Some(Link::new(browser.passing_on("/account/forgot-password"), text!("sign-in-forgot"))),
        policy
            .sign_up
            .enabled
            .then(|| Link::new(browser.passing_on("/account/sign-up"), text!("sign-in-sign-up"))),
    ];
    let links = links.into_iter().flatten().filter(|_| browser.app.config.account_pages).collect();

    let providers =
        browser.app.run(|d| d.identity_providers().offered()).await?.into_iter().map(|it| {
            Link::new(
                upstream::departure(browser, it.slug.as_str()),
                text!("sign-in-with", provider = it.name.as_str()),
            )
        });
    let by_email = policy
        .email_sign_in
        .then(|| Link::new(browser.step(email::PAGE), text!("email-sign-in-offer")));
    let passkey = PasskeyForm::new(
        browser,
        text!("passkey-sign-in"),
        &browser.step("/sign-in"),
        &browser.in_area(PASSKEY_OPTIONS),
    );
    let passkey = passkey.map(|mut passkey| {
        passkey.carried = Values::of([("next", browser.next())]);
        // Not after a refusal, or a browser that picks it by itself would go round for ever.
        passkey.autofills = form.status.is_success();
        passkey.keeps_fragment = true;
        passkey
    });

    let is_stranded = onward.url.is_none() && !browser.next().is_empty();
    let body = Simple {
        lead: is_stranded.then_some(text!("sign-in-no-way-back")),
        form: Some(form),
        passkey,
        other_ways: providers.chain(by_email).collect(),
        links,
        ..Simple::default()
    };
    browser.simple_page(onward.heading(), &body)
}
