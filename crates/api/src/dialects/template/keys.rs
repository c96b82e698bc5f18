use doorward_domain::access::Caller;
use doorward_web::{App, Batches, Json, JsonBody, KeyId, NoContent, Outcome, Owner, Streamed};

use crate::dialects::keys::{CreatedKey, Key, KeyCreation};
pub(super) use crate::dialects::keys::{get, update};

/// A key's scopes can take 20 KB.
const BATCH: u32 = 20;

pub(super) async fn list(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Streamed<Vec<Key>>> {
    let keys = Batches::of_size(&app, BATCH, move |d, window| {
        Ok(d.keys(&caller, &owner, window)?.map(Key::from))
    });
    Ok(Streamed::new("[", keys.await?, |_| "]".into()))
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
