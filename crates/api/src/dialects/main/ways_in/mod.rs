//! The ways in beside the password: passkeys, codes by mail, and identity providers.

mod email_code;
mod identity_providers;
mod listing;
mod passkeys;
mod proving;
mod steps;
mod upstream;

use doorward_web::Route;
pub(super) use proving::{FactorProof, password_or_blank};

use super::ENDS_ACCESS;

pub(super) fn open_routes() -> [Route; 8] {
    [
        Route::post("/auth/passkey/options", passkeys::request_options)
            .doc("Start signing in with a passkey"),
        Route::post("/auth/passkey", passkeys::sign_in).doc("Sign in with a passkey"),
        Route::post("/auth/email-code", email_code::request).doc("Ask for a sign-in code by mail"),
        Route::post("/auth/email-code/confirm", email_code::confirm)
            .doc("Sign in with a mailed code"),
        Route::get("/auth/identity-providers", upstream::offered)
            .doc("List the identity providers to sign in with"),
        Route::post("/auth/upstream", upstream::depart)
            .doc("Start signing in at an identity provider"),
        Route::post("/auth/upstream/confirm", upstream::arrive)
            .doc("Sign in with an identity provider's answer"),
        Route::post("/auth/otp", steps::second_step).doc("Finish a sign-in with a one-time code"),
    ]
}

pub(super) fn signed_in_routes() -> Vec<Route> {
    let own = [
        Route::post("/passkeys/options", passkeys::creation_options).doc("Start adding a passkey"),
        Route::post("/passkeys", passkeys::add).doc("Add a passkey"),
        Route::patch("/passkeys/{passkey_id}", passkeys::rename).doc("Rename a passkey"),
        Route::put("/two-factor", passkeys::set_two_factor_login)
            .doc("Turn two-factor login with passkeys on or off"),
        Route::post("/identities/options", upstream::depart_to_link)
            .doc("Start linking an identity provider"),
        Route::post("/identities", upstream::link).doc("Link an identity provider"),
    ];
    let own_removals =
        REMOVALS.map(|(path, summary)| Route::delete(path, listing::remove_own).doc(summary));
    let own = own.into_iter().chain(lists()).chain(own_removals);

    let removals = REMOVALS.map(|(path, summary)| {
        Route::delete(path, listing::remove).doc(summary).revokes(ENDS_ACCESS)
    });
    let release = Route::post("/release", listing::release)
        .doc("Free a user from the identity provider that made them");
    let of_user = lists().into_iter().chain(removals).chain([release]);

    let providers = [
        Route::get("", identity_providers::list).doc("List identity providers"),
        Route::post("", identity_providers::create).doc("Add an identity provider"),
        Route::get("/{provider_id}", identity_providers::get).doc("Get an identity provider"),
        Route::patch("/{provider_id}", identity_providers::update)
            .doc("Update an identity provider"),
        Route::put("/{provider_id}", identity_providers::update).doc("Update an identity provider"),
        Route::delete("/{provider_id}", identity_providers::delete)
            .doc("Delete an identity provider"),
        Route::post("/{provider_id}/test", identity_providers::test)
            .doc("Say whether an identity provider answers as it should"),
    ];
    own.map(|route| route.under("/profile"))
        .chain(of_user.map(|route| route.under("/admin/users/{user_id}")))
        .chain(providers.map(|route| route.under("/admin/identity-providers")))
        .collect()
}

const REMOVALS: [(&str, &str); 3] = [
    ("/password", "Remove the password"),
    ("/passkeys/{passkey_id}", "Remove a passkey"),
    ("/identities/{identity_id}", "Unlink an identity provider"),
];

fn lists() -> [Route; 3] {
    [
        Route::get("/ways-in", listing::all).doc("List the ways to sign in"),
        Route::get("/passkeys", listing::passkeys).doc("List passkeys"),
        Route::get("/identities", listing::identities).doc("List linked identities"),
    ]
}
