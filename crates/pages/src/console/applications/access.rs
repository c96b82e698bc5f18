//! May this person open this URL?

use askama::Template;
use doorward_domain::accounts::{AccountRef, Bar};
use doorward_domain::internal::{Answer, Explanation, LaterPermission, Question};
use doorward_domain::roles::Permission;
use doorward_domain::{Error, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Failure, Outcome};

use crate::browser::Viewer;
use crate::form::{Field, Form};
use crate::layout::Html;
use crate::{explanations, filters};

#[derive(Template)]
#[template(path = "console/access.html")]
struct Check {
    form: Form,
    explanations: Vec<Explanation>,
}

impl Check {
    fn words(answer: &Answer) -> Text {
        match answer {
            Answer::Public => text!("access-public"),
            Answer::Allowed => text!("access-allowed"),
            Answer::WithSecondFactor => text!("access-with-second-factor"),
            Answer::AfterEnrolling => text!("access-after-enrolling"),
            Answer::Lacks(name) => text!("access-lacks", permission = name.as_str()),
            Answer::Barred(Bar::Disabled) => text!("access-banned"),
            Answer::Barred(Bar::Unverified) => text!("access-unverified"),
            Answer::Barred(Bar::Unapproved) => text!("access-unapproved"),
        }
    }
}

pub(super) async fn check(viewer: Viewer) -> Html {
    let permission = LaterPermission::ApplicationsRead;
    viewer.run(move |d, caller| d.applications().require(caller, permission)).await?;
    viewer.require(Permission::UsersRead).await?;
    let fields = vec![
        Field::text("user", text!("field-login-name"), "off"),
        Field::text("url", text!("access-url"), "off"),
        Field::text("method", text!("access-method"), "off").optional(),
        Field::text("application", text!("applications-slug"), "off").optional(),
    ];
    let form = Form::filter(&viewer, fields).submitting(text!("access-button"));
    let (form, explanations) = match explain(&viewer).await {
        Ok(explanations) => (form, explanations),
        Err(failure @ Failure::Domain(Error::NotFound(_))) => {
            (form.blaming("user", explanations::of_failure(&failure)), Vec::new())
        }
        Err(failure @ Failure::Application(_)) => {
            (form.blaming("", explanations::of_failure(&failure)), Vec::new())
        }
        Err(failure) => (form.failed(failure)?, Vec::new()),
    };
    viewer.page_with_status(form.status, text!("access-heading"), &Check { form, explanations })
}

/// Empty until both the person and the URL are given.
async fn explain(viewer: &Viewer) -> Outcome<Vec<Explanation>> {
    let query = &viewer.query;
    let Some((user, url)) = query.filled("user").zip(query.filled("url")) else {
        return Ok(Vec::new());
    };
    parse_fields!(user = AccountRef::parse_uuid_or_name(&user));
    let question = Question::parse(&url, &query.filled("method"), &query.filled("application"))?;
    Ok(viewer.run(move |d, caller| d.applications().explain(caller, &user, &question)).await??)
}
