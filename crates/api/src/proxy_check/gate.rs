//! The gate, which decides by an application's rules.

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::http::header::{HeaderName, HeaderValue};
use doorward_domain::access::Caller;
use doorward_domain::internal::{Application, Decision, Slug, Verdict};
use doorward_domain::{Doorward, Result};
use doorward_web::{App, Context, Failure, GateRefusal, Input, Operation, Outcome, RefusalPage};
use serde_json::json;

use super::answers::Answer;
use super::forwarded::Forwarded;
use super::options::Options;
use super::visitor::{NO_CREDENTIALS, Visitor};

pub(super) struct Asked {
    app: App,
    request: HttpRequest,
    application: Arc<Application>,
    caller: Result<Caller>,
    can_step_up: bool,
    /// It is a preflight that may pass.
    is_excused: bool,
    echoed: Vec<(HeaderName, HeaderValue)>,
}

impl Input for Asked {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let options = Options::of_gate(context).map_err(Failure::in_query)?;
        let slug = Slug::parse(context.segment("slug").unwrap_or_default());
        let slug = slug.map_err(|_| GateRefusal::UnknownApplication)?;
        let visitor = Visitor::of(context, Some(slug)).await?;
        Ok(Self {
            app: context.app.clone(),
            request: context.request.clone(),
            can_step_up: visitor.goes_by_cookie
                && context.accepts_html()
                && context.app.config.sign_in_area().is_some(),
            is_excused: options.lets_preflight_pass(context),
            echoed: options.echoed(context, &visitor),
            application: visitor.application.ok_or(GateRefusal::UnknownApplication)?,
            caller: visitor.caller,
        })
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
        operation.has_path_parameter("slug", json!({"type": "string"}));
        let headers = [
            ("X-Forwarded-Method", "The guarded request's method."),
            ("X-Forwarded-Uri", "Its path and query, exactly as the application will get them."),
        ];
        operation.parameters.extend(headers.map(|(name, description)| {
            json!({"name": name, "in": "header", "required": true, "schema": {"type": "string"}, "description": description})
        }));
        Options::describe(operation);
    }
}

pub(super) async fn answer(asked: Asked, page: RefusalPage) -> Outcome<Answer> {
    let Asked { app, request, application, caller, can_step_up, is_excused, echoed } = asked;
    let request = Forwarded::of(&request).for_gate()?;
    if is_excused {
        return Ok(Answer::unnamed(echoed));
    }
    let Decision { verdict, permissions } = application.decide(&request, caller.as_ref().ok());
    match verdict {
        Verdict::PassUnnamed => Ok(Answer::unnamed(echoed)),
        Verdict::Pass => Ok(Answer::naming(&caller?, permissions, echoed)?),
        Verdict::SignIn => Err(caller.err().unwrap_or(NO_CREDENTIALS.into()).into()),
        Verdict::SecondFactor => Err(GateRefusal::SecondFactor { can_step_up }.into()),
        Verdict::Denied(denial) => {
            let caller = caller?;
            let refuse = move |d: &Doorward| {
                d.applications().record_denial(&caller, &application, &denial)?;
                Ok((caller, denial, application))
            };
            let (caller, denial, application) = app.run(refuse).await?;
            Ok(Answer::Denied { caller, denial, application: Some(application), page })
        }
    }
}
