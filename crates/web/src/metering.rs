//! Charging a request to its rate limit.

use std::sync::Arc;

use actix_web::http::Method;
use doorward_domain::access::Origin;
use doorward_domain::rate_limits::{Allowance, RateLimit};
use doorward_domain::roles::Permission;

use crate::identity::credentials;
use crate::limits::{Limit, Revocation};
use crate::{Config, Context, Outcome, Route};

/// A route's limits, with the operator's values filled in.
pub(crate) struct Meter {
    by_client: Bucket,
    /// Takes the place of the other for a caller whose credentials work.
    by_account: Option<Bucket>,
    revocation: Option<Revocation>,
}

#[derive(Clone)]
struct Bucket {
    name: Arc<str>,
    limit: RateLimit,
}

/// What a request was charged.
pub(crate) struct Charge {
    pub(crate) allowance: Allowance,
    /// Seconds to wait, if the request is refused.
    pub(crate) refused_for: Option<u64>,
}

impl Meter {
    /// `None` if the route has no limit, or limits are off.
    pub(crate) fn of(route: &Route, config: &Config) -> Option<Self> {
        let configured = config.rate_limits.as_ref()?;
        let bucket = |limit: Limit| {
            let method = route.method.as_ref().map_or("", Method::as_str);
            let name =
                if limit.shared { limit.name.into() } else { format!("{method} {}", route.path) };
            Bucket {
                name: name.into(),
                limit: configured.get(limit.name).copied().unwrap_or(limit.default),
            }
        };
        Some(Self {
            by_client: bucket(route.limit?),
            by_account: route.account_limit.map(bucket),
            revocation: route.revocation,
        })
    }

    pub(crate) async fn charge(&self, context: &mut Context) -> Outcome<Charge> {
        let app = context.app.clone();
        let allowance = if let Some(Bucket { name, limit }) = self.by_account.clone()
            && let Ok(caller) = context.caller().await
        {
            if let Some(client) = caller.client_id() {
                let name = format!("{name} {client}");
                app.count(move |limiter| limiter.charge(&name, limit, &Origin::default())).await?
            } else {
                let account = caller.own_account()?.id;
                app.count(move |limiter| limiter.charge_account(&name, limit, account)).await?
            }
        } else {
            let Bucket { name, limit } = self.by_client.clone();
            let origin = context.origin();
            app.count(move |limiter| limiter.charge(&name, limit, &origin)).await?
        };
        let is_excused = allowance.retry_after.is_some() && self.is_revocation(context).await;
        Ok(Charge { allowance, refused_for: allowance.retry_after.filter(|_| !is_excused) })
    }

    async fn is_revocation(&self, context: &mut Context) -> bool {
        match self.revocation {
            None => false,
            Some(Revocation::Logout) => {
                let caller = context.app.authenticate_maybe_enrolling(credentials(context)).await;
                caller.is_ok_and(|caller| caller.key().is_none())
            }
            Some(Revocation::Always(permission)) => may_revoke(context, permission).await,
            Some(Revocation::IfDisabling(permission)) => {
                may_revoke(context, permission).await
                    && context
                        .json()
                        .await
                        .is_ok_and(|body| body["is_active"] == false && body["password"].is_null())
            }
        }
    }
}

async fn may_revoke(context: &mut Context, permission: Permission) -> bool {
    let is_own = context.segment("user_id").is_none();
    context.caller().await.is_ok_and(|caller| {
        if is_own { caller.may_for_itself(permission) } else { caller.may(permission) }
    })
}
