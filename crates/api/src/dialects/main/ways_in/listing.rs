//! Seeing and removing an account's ways in.

use doorward_domain::Page;
use doorward_domain::access::Caller;
use doorward_domain::accounts::Target;
use doorward_web::{
    App, ChosenWay, IdentityInfo, Json, JsonBody, Listed, Message, Outcome, Owner, PasskeyInfo,
    UserId, WaysInInfo,
};

use super::proving::RecentProof;

pub(super) async fn all(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Json<WaysInInfo>> {
    Ok(Json(app.run(move |d| d.ways_in().of(&caller, &owner)).await?.into()))
}

pub(super) async fn passkeys(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Listed<PasskeyInfo>> {
    Ok(whole(app.run(move |d| d.ways_in().of(&caller, &owner)).await?.passkeys))
}

pub(super) async fn identities(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
) -> Outcome<Listed<IdentityInfo>> {
    Ok(whole(app.run(move |d| d.ways_in().of(&caller, &owner)).await?.identities))
}

pub(super) async fn remove_own(
    app: App,
    caller: Caller,
    way: ChosenWay,
    JsonBody(proof): JsonBody<RecentProof>,
) -> Outcome<Json<Message>> {
    let caller = proof.added_to(&app, caller).await?;
    remove(app, caller, Owner(Target::Own), way).await
}

pub(super) async fn remove(
    app: App,
    caller: Caller,
    Owner(owner): Owner,
    ChosenWay(way): ChosenWay,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.ways_in().remove(&caller, &owner, way)).await??;
    Ok(Json::message("Way in removed"))
}

pub(super) async fn release(
    app: App,
    caller: Caller,
    UserId(id): UserId,
) -> Outcome<Json<Message>> {
    app.run(move |d| d.ways_in().release(&caller, &id)).await?;
    Ok(Json::message("The user may now have other ways in"))
}

/// For a list that is too short to have pages.
pub(super) fn whole<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Listed<T> {
    let items = Vec::from_iter(items.into_iter().map(Into::into));
    Listed(Page { total: Some(items.len() as u64), next: None, items })
}
