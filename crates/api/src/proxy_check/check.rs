//! The check, for which the proxy's own configuration names the permissions.

use actix_web::http::header::{HeaderName, HeaderValue};
use doorward_domain::Doorward;
use doorward_domain::access::{Access, Caller};
use doorward_domain::roles::PermissionName;
use doorward_web::{App, Context, Failure, Input, Operation, Outcome, RefusalPage};
use serde_json::json;

use super::answers::Answer;
use super::forwarded::Forwarded;
use super::options::Options;
use super::visitor::Visitor;

pub(super) struct Asked {
    app: App,
    /// `None` for a preflight that may pass.
    caller: Option<Caller>,
    access: Access,
    permissions: Vec<PermissionName>,
    echoed: Vec<(HeaderName, HeaderValue)>,
}

impl Input for Asked {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let visitor = Visitor::of(context, None).await?;
        let options = Options::of_check(context);
        let echoed = options.iter().flat_map(|options| options.echoed(context, &visitor)).collect();
        let is_excused = options.as_ref().is_ok_and(|options| options.lets_preflight_pass(context));
        Ok(Self {
            app: context.app.clone(),
            caller: if is_excused { None } else { Some(visitor.caller?) },
            access: Forwarded::of(&context.request).for_check().access(),
            permissions: options.map_err(Failure::in_query)?.permissions,
            echoed,
        })
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
        operation.parameters.extend([
            json!({"name": "permission", "in": "query", "schema": {"type": "string"},
                   "description": "A permission that the caller must hold. It may be repeated."}),
            json!({"name": "X-Forwarded-Method", "in": "header", "schema": {"type": "string"},
                   "description": "The guarded request's method. Without it, the request counts as a write."}),
        ]);
        Options::describe(operation);
    }
}

pub(super) async fn answer(asked: Asked, page: RefusalPage) -> Outcome<Answer> {
    let Asked { app, caller, access, permissions, echoed } = asked;
    let Some(caller) = caller else { return Ok(Answer::unnamed(echoed)) };
    let Err(denial) = caller.check(access, &permissions) else {
        return Ok(Answer::naming(&caller, &permissions, echoed)?);
    };
    let refuse = move |d: &Doorward| {
        d.record_denial(&caller, &denial)?;
        Ok((caller, denial))
    };
    let (caller, denial) = app.run(refuse).await?;
    Ok(Answer::Denied { caller, denial, application: None, page })
}
