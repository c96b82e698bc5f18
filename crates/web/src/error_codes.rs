//! The status and the stable code of each refusal, which programs match on.

use doorward_domain::Refusal;

use doorward_domain::internal::{ApplicationRefusal, ErrorCode, InvitationRefusal, WayInRefusal};

use crate::GateRefusal;

pub(crate) fn application_code(refusal: ApplicationRefusal) -> (u16, &'static str) {
    match refusal {
        ApplicationRefusal::NotFound | ApplicationRefusal::NoneAtUrl => {
            (404, "application_not_found")
        }
        ApplicationRefusal::NotConnected => (404, "not_connected"),
        ApplicationRefusal::SlugTaken => (409, "slug_taken"),
        ApplicationRefusal::OriginTaken => (409, "origin_taken"),
        ApplicationRefusal::TooMany => (400, "too_many_applications"),
        ApplicationRefusal::PublicClient => (400, "public_client"),
    }
}

pub(crate) fn protocol_status(code: ErrorCode) -> u16 {
    match code {
        ErrorCode::InvalidClient | ErrorCode::InvalidToken => 401,
        ErrorCode::InsufficientScope => 403,
        ErrorCode::TemporarilyUnavailable => 429,
        _ => 400,
    }
}

/// nginx turns any refusal but a 401 or 403 into a 500.
pub(crate) fn gate_code(refusal: &GateRefusal) -> (u16, &'static str) {
    match refusal {
        GateRefusal::UnknownApplication => (403, "unknown_application"),
        GateRefusal::MissingHeader(_) => (403, "missing_forwarded_header"),
        GateRefusal::SecondFactor { can_step_up: true } => (401, "second_factor_required"),
        GateRefusal::SecondFactor { can_step_up: false } => (403, "second_factor_required"),
    }
}

pub(crate) fn invitation_code(refusal: InvitationRefusal) -> (u16, &'static str) {
    match refusal {
        InvitationRefusal::NotFound => (404, "invitation_not_found"),
        InvitationRefusal::Expired => (400, "token_expired"),
        InvitationRefusal::Invalid => (400, "invalid_token"),
        InvitationRefusal::HasAccount
        | InvitationRefusal::HasBannedAccount
        | InvitationRefusal::HasUnconfirmedAccount => (409, "email_taken"),
        InvitationRefusal::TooMany => (400, "too_many_invitations"),
    }
}

pub(crate) fn refusal_code(refusal: Refusal) -> (u16, &'static str) {
    match refusal {
        Refusal::EmailTaken => (409, "email_taken"),
        Refusal::UsernameTaken => (409, "username_taken"),
        Refusal::RoleNameTaken => (409, "role_name_taken"),
        Refusal::SecondFactorOn => (409, "totp_already_enabled"),
        Refusal::DeleteLastAdmin | Refusal::DisableLastAdmin | Refusal::DemoteLastAdmin => {
            (400, "last_admin")
        }
        Refusal::BanSelf => (400, "cannot_ban_self"),
        Refusal::BanUnchanged => (400, "ban_unchanged"),
        Refusal::DeleteSelf => (400, "cannot_delete_self"),
        Refusal::BuiltInRole => (400, "built_in_role"),
        Refusal::ResetDisabledAccount => (400, "account_disabled"),
        Refusal::WrongCurrentPassword => (400, "wrong_current_password"),
        Refusal::SamePassword => (400, "same_password"),
        Refusal::WrongCode => (400, "invalid_otp"),
        Refusal::TooManyKeys => (400, "too_many_keys"),
        Refusal::SecondFactorOff => (400, "totp_not_enabled"),
        Refusal::AddressUnconfirmed => (400, "email_not_verified"),
        Refusal::AddressGuarded => (400, "email_guarded_by_totp"),
        Refusal::NotAnAdmin => (400, "not_an_admin"),
    }
}

/// Clients drop their session on a 401, so only a failed sign-in gets one.
pub(crate) fn way_in_status(refusal: WayInRefusal) -> u16 {
    use WayInRefusal::*;

    match refusal {
        RequestOver | LastWayIn | NoPasskeySite | BadNewPasskey | TooManyPasskeys | NoPasskey
        | TooManyProviders | LinkRefused => 400,
        SignInOver | WrongPasskey | WrongEmailCode | ProviderRefused => 401,
        NoAddress => 403,
        NotFound | EmailSignInOff | UnknownProvider => 404,
        PasskeyTaken | SlugTaken | AddressTaken | IdentityTaken | AlreadyLinked => 409,
        ProviderFailed => 502,
    }
}
