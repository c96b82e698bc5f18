use doorward_domain::Window;
use doorward_domain::access::Caller;
use doorward_web::{App, Json, JsonBody, KeyId, NoContent, Outcome, Owner};

use crate::dialects::keys::{CreatedKey, Key, KeyCreation};
pub(super) use crate::dialects::keys::{get, update};

pub(super) async fn list(app: App, caller: Caller, Owner(owner): Owner) -> Outcome<Json<Vec<Key>>> {
    Ok(Json(app.run(move |d| d.keys(&caller, &owner, Window::ALL)).await?.map(Key::from).items))
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<KeyCreation>,
) -> Outcome<Json<CreatedKey>> {
    let new = body.parse()?;
    Ok(Json(app.run(move |d| d.create_key(&caller, new)).await?.into()))
}

pub(super) async fn delete(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    KeyId(id): KeyId,
) -> Outcome<NoContent> {
    app.run(move |d| d.delete_key(&caller, &owner, id)).await?;
    Ok(NoContent)
}
