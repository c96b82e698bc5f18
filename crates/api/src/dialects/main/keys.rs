use doorward_domain::access::Caller;
use doorward_web::{App, Created, Json, JsonBody, KeyId, Listed, Message, Outcome, Owner};

use super::paging::{ByHundreds, Paging};
use crate::dialects::keys::{CreatedKey, Key, KeyCreation};
pub(super) use crate::dialects::keys::{get, update};

pub(super) async fn list(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    Paging(window): ByHundreds,
) -> Outcome<Listed<Key>> {
    Ok(Listed(app.run(move |d| d.keys(&caller, &owner, window)).await?.map(Key::from)))
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<KeyCreation>,
) -> Outcome<Created<CreatedKey>> {
    let new = body.parse()?;
    Ok(Created(app.run(move |d| d.create_key(&caller, new)).await?.into()))
}

pub(super) async fn delete(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    KeyId(id): KeyId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.delete_key(&caller, &owner, id)).await?;
    Ok(Json::message("API key deleted successfully"))
}

pub(super) async fn delete_all(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.delete_all_keys(&caller, &owner)).await?;
    Ok(Json::message("All API keys deleted"))
}
