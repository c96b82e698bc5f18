//! The main API: the one that grows, and that can do everything.

mod admin;
mod applications;
mod audit;
mod auth;
mod clients;
mod imports;
mod introspection;
mod invitations;
mod keys;
mod operating;
mod paging;
mod profile;
mod reach;
mod roles;
mod second_factor;
mod sessions;
mod user;
mod ways_in;

use doorward_domain::access::{Admission, Dialect};
use doorward_domain::roles::Permission;
use doorward_web::{Api, ErrorStyle, Failure, Report, Revocation, Route};

use super::{ACCOUNT_LIMIT, API_LIMIT, ENDS_ACCESS};

const ENDS_KEYS: Revocation = Revocation::Always(Permission::KeysWrite);

const PREFIX: &str = "/api/v1";

/// On the two routes where the contract makes invalid input a 400.
const INVALID_IS_400: ErrorStyle = ErrorStyle::detail(|failure, _| match failure {
    Failure::Invalid(..) => Report::of(failure).with_status(400).into_response(),
    _ => Report::of(failure).into_response(),
});

pub(super) fn api(for_proxies: Vec<Route>) -> Api {
    // A guarded application's whole traffic comes through these, from one address.
    let unlimited =
        for_proxies.into_iter().chain([Route::post("/auth/introspect", introspection::introspect)
            .doc("Describe an access token or API key (RFC 7662)")]);
    let log_out = Route::post("/auth/logout", auth::log_out)
        .doc("End this session")
        .revokes(Revocation::Logout);
    let signed_in = [
        vec![log_out],
        profile_routes(),
        admin_routes(),
        application_routes(),
        ways_in::signed_in_routes(),
        audit_routes(),
    ]
    .into_iter()
    .flatten();
    let limited = auth_routes()
        .into_iter()
        .chain(ways_in::open_routes())
        .chain(signed_in.map(|route| route.account_limit(ACCOUNT_LIMIT)));
    let bare: Vec<_> = unlimited.chain(limited.map(|route| route.limit(API_LIMIT))).collect();
    let prefixed: Vec<_> = bare.iter().map(|route| route.clone().under(PREFIX)).collect();
    let routes = prefixed.into_iter().chain(bare.into_iter().map(Route::undocumented)).collect();
    Api::new("main", Dialect::Main, ErrorStyle::MAIN, routes)
}

fn auth_routes() -> Vec<Route> {
    vec![
        Route::post("/auth/register", auth::register).doc("Register").errors(INVALID_IS_400),
        Route::post("/auth/login", auth::log_in)
            .doc("Log in with JSON, or send an OAuth2 password or refresh grant"),
        Route::post("/auth/refresh", auth::refresh).doc("Get new tokens"),
        Route::post("/auth/verify-email", auth::verify_email).doc("Verify an e-mail address"),
        Route::post("/auth/resend-verification", auth::resend_verification)
            .doc("Ask for another verification mail"),
        Route::post("/auth/password-reset-request", auth::request_reset)
            .doc("Ask for a password reset mail"),
        Route::post("/auth/reset-password", auth::reset_password).doc("Reset a password"),
        Route::post("/auth/accept-invitation", invitations::accept)
            .doc("Accept an invitation, which makes the account"),
    ]
}

fn profile_routes() -> Vec<Route> {
    let own = [
        Route::get("/me", profile::get).doc("Get your profile"),
        Route::put("/me", profile::update).doc("Update your profile").errors(INVALID_IS_400),
        Route::delete("/me", profile::delete).doc("Delete your account"),
        Route::post("/password", profile::change_password).doc("Change your password"),
        Route::post("/email", profile::change_email)
            .doc("Change your address, once the new one is confirmed")
            .admission(Admission::AddressOptional),
        Route::post("/keys", keys::create).doc("Create an API key"),
        Route::post("/totp", second_factor::begin).doc("Start setting up two-factor login"),
        Route::post("/totp/confirm", second_factor::confirm).doc("Turn two-factor login on"),
        Route::delete("/totp", second_factor::disable).doc("Turn two-factor login off"),
    ];
    own.into_iter().chain(credential_routes()).map(|route| route.under("/profile")).collect()
}

/// Served both for the caller's own account and, to admins, for any.
fn credential_routes() -> [Route; 11] {
    [
        Route::get("/connections", clients::list_connections)
            .doc("List the applications that were signed in to"),
        Route::delete("/connections/{application_id}", clients::disconnect)
            .doc("Disconnect an application")
            .revokes(ENDS_ACCESS),
        Route::get("/sessions", sessions::list).doc("List sessions"),
        Route::delete("/sessions", sessions::end_all).doc("End all sessions").revokes(ENDS_ACCESS),
        Route::delete("/sessions/{session_id}", sessions::end)
            .doc("End a session")
            .revokes(ENDS_ACCESS),
        Route::get("/keys", keys::list).doc("List API keys"),
        Route::delete("/keys", keys::delete_all).doc("Delete all API keys").revokes(ENDS_KEYS),
        Route::get("/keys/{key_id}", keys::get).doc("Get an API key"),
        Route::patch("/keys/{key_id}", keys::update)
            .doc("Rename an API key, or switch it off or on")
            .revokes(Revocation::IfDisabling(Permission::KeysWrite)),
        Route::put("/keys/{key_id}", keys::update)
            .doc("Rename an API key, or switch it off or on")
            .revokes(Revocation::IfDisabling(Permission::KeysWrite)),
        Route::delete("/keys/{key_id}", keys::delete).doc("Delete an API key").revokes(ENDS_KEYS),
    ]
}

fn admin_routes() -> Vec<Route> {
    let of_user = [
        Route::get("", admin::get).doc("Get a user"),
        Route::put("", admin::update)
            .doc("Update a user")
            .revokes(Revocation::IfDisabling(Permission::UsersWrite)),
        Route::delete("", admin::delete).doc("Delete a user"),
        Route::post("/approve", admin::approve).doc("Approve a user"),
        Route::put("/roles", admin::set_roles).doc("Set a user's roles"),
        Route::post("/reset-token", admin::reset_token).doc("Make a password reset token"),
        Route::delete("/totp", second_factor::remove).doc("Remove a user's second factor"),
    ];
    let general = [
        Route::get("/stats", admin::stats).doc("Count users"),
        Route::get("/users", admin::list).doc("List and search users"),
        Route::post("/users", admin::create).doc("Create a user"),
        Route::get("/invitations", invitations::list).doc("List invitations, newest first"),
        Route::post("/invitations", invitations::create).doc("Invite someone"),
        Route::post("/invitations/bulk", invitations::create_many).doc("Invite a list of people"),
        Route::post("/invitations/{invitation_id}/resend", invitations::resend)
            .doc("Send an invitation again, with a new link"),
        Route::delete("/invitations/{invitation_id}", invitations::withdraw)
            .doc("Withdraw an invitation"),
        Route::get("/roles", roles::list).doc("List roles"),
        Route::post("/roles", roles::create).doc("Create a role"),
        Route::get("/roles/{role_id}", roles::get).doc("Get a role"),
        Route::put("/roles/{role_id}", roles::update).doc("Update a role"),
        Route::delete("/roles/{role_id}", roles::delete).doc("Delete a role"),
        Route::get("/permissions", roles::permissions).doc("List permissions"),
        Route::post("/imports", imports::import).doc("Import another system's export"),
        Route::get("/findings", operating::findings).doc("Say what is wrong with the installation"),
        Route::get("/mail", operating::list_mail).doc("List mail, newest first"),
        Route::post("/mail/retry", operating::retry_failed_mail).doc("Send failed mail again"),
        Route::post("/mail/{mail_id}/retry", operating::retry_mail)
            .doc("Send one failed mail again"),
    ];
    let of_user =
        of_user.into_iter().chain(credential_routes()).map(|route| route.under("/users/{user_id}"));
    general.into_iter().chain(of_user).map(|route| route.under("/admin")).collect()
}

fn application_routes() -> Vec<Route> {
    let of_one = [
        Route::get("", applications::get).doc("Get an application"),
        Route::patch("", applications::update).doc("Update an application"),
        Route::put("", applications::update).doc("Update an application"),
        Route::delete("", applications::delete).doc("Delete an application"),
        Route::post("/secret", clients::replace_secret)
            .doc("Replace an application's client secret"),
        Route::get("/logout-notices", clients::list_notices)
            .doc("List an application's logout notices, newest first"),
        Route::post("/logout-notices/retry", clients::retry_notices)
            .doc("Send an application's failed logout notices again"),
        Route::get("/users", reach::entrants).doc("List the users who may enter an application"),
        Route::get("/proxy/{proxy}", applications::proxy_file)
            .doc("Get the lines that put an application behind a proxy"),
    ];
    let general = [
        Route::get("/admin/applications", applications::list).doc("List applications"),
        Route::post("/admin/applications", applications::create).doc("Create an application"),
        Route::get("/admin/access", reach::explain)
            .doc("Say whether a user may open a URL, and which rule decides"),
        Route::get("/profile/applications", reach::own)
            .doc("List the applications that you can open"),
    ];
    let of_one = of_one.map(|route| route.under("/admin/applications/{application_id}"));
    general.into_iter().chain(of_one).collect()
}

fn audit_routes() -> Vec<Route> {
    vec![
        Route::get("/audit/logs", audit::logs).doc("Search the audit log, newest first"),
        Route::get("/audit/summary", audit::summary).doc("Sum up the audit log"),
        Route::get("/audit/export", audit::export).doc("Export the audit log as CSV or JSON Lines"),
    ]
}
