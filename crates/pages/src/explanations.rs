//! The text for each way in which a request can fail. The APIs have their own, which contracts fix.

use doorward_domain::access::{Denial, Presented, Reason, Rejection};
use doorward_domain::accounts::Bar;
use doorward_domain::internal::{
    ApplicationRefusal, FieldRule, InvitationRefusal, MAX_APPLICATIONS, MAX_IDENTITY_PROVIDERS,
    MAX_PASSKEYS, Requirement, WayInRefusal,
};
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::{Error, Problem, Refusal, Resource};
use doorward_texts::{Text, text};
use doorward_web::{Failure, Report};

pub(crate) fn of_failure(failure: &Failure) -> Text {
    match failure {
        Failure::Domain(error) => of_error(error),
        Failure::MustEnrol(_) => of_requirement(Requirement::SecondFactor),
        Failure::NeedsFactor(_) => of_login(LoginRefusal::CodeRequired),
        Failure::WayIn(refusal) => of_way_in(*refusal),
        Failure::Invitation(refusal) => of_invitation(*refusal),
        Failure::Application(refusal) => of_application(*refusal),
        Failure::Protocol(error) => text!("provider-faulty", cause = error.description.as_str()),
        Failure::UnknownPath => text!("error-unknown-path"),
        Failure::RateLimited { retry_after } => text!("error-rate-limited", seconds = *retry_after),
        Failure::ForgedForm => text!("error-forged-form"),
        // No link or form of these pages leads here, so the reader is told what a program would be.
        Failure::Invalid(..)
        | Failure::Gate(_)
        | Failure::WrongMethod
        | Failure::WrongMediaType(_)
        | Failure::BodyTooLarge { .. }
        | Failure::BodyTooSlow => Text::verbatim(Report::of(failure).message),
    }
}

pub(crate) fn of_error(error: &Error) -> Text {
    match error {
        Error::Invalid(invalid) => Text::verbatim(invalid),
        Error::Rejected(rejection) => of_rejection(*rejection),
        Error::Login(refusal) => of_login(*refusal),
        Error::Denied(denial) => {
            Requirement::of(denial).map_or_else(|| of_denial(denial), of_requirement)
        }
        Error::NotFound(Resource::Account) => text!("not-found-account"),
        Error::NotFound(Resource::Key) => text!("not-found-key"),
        Error::NotFound(Resource::Role) => text!("not-found-role"),
        Error::NotFound(Resource::Session) => text!("not-found-session"),
        Error::NotFound(Resource::Mail) => text!("not-found-mail"),
        Error::Refused(refusal) => of_refusal(*refusal),
        Error::Throttled { retry_after } => text!("error-throttled", seconds = *retry_after),
        Error::Unavailable(_) => text!("error-unavailable"),
    }
}

pub(crate) fn of_problem(problem: &Problem) -> Text {
    match problem {
        Problem::Missing | Problem::Empty => text!("problem-missing"),
        Problem::TooShort(length) => text!("problem-too-short", length = *length),
        Problem::TooLong(length) => text!("problem-too-long", length = *length),
        Problem::ControlCharacter => text!("problem-control-character"),
        Problem::NotAnEmail => text!("problem-not-an-email"),
        Problem::CommonPassword => text!("problem-common-password"),
        Problem::Mismatch => text!("problem-mismatch"),
        Problem::OutOfRange(min, max) => text!("problem-out-of-range", min = *min, max = *max),
        Problem::UnknownRole(role) => text!("problem-unknown-role", role = role.as_str()),
        Problem::Rule(statement) => {
            FieldRule::named(statement).map_or_else(|| as_sentence(statement), of_rule)
        }
    }
}

fn of_rule(rule: FieldRule) -> Text {
    match rule {
        FieldRule::Username => text!("problem-username"),
        FieldRule::PhoneNumber => text!("problem-phone-number"),
        FieldRule::WebUrl => text!("problem-web-url"),
        FieldRule::Identifier => text!("problem-identifier"),
        FieldRule::ScopeAsPermission => text!("problem-scope-as-permission"),
        FieldRule::PastExpiry => text!("problem-past-expiry"),
        FieldRule::Instant => text!("problem-instant"),
        FieldRule::NotRemovable => text!("problem-not-removable"),
        FieldRule::Invisible => text!("problem-invisible"),
        FieldRule::Lookalike => text!("problem-lookalike"),
        FieldRule::UnconfirmedName => text!("problem-unconfirmed-name"),
        FieldRule::AllowedDomain => text!("problem-domain"),
        FieldRule::AddressRequired => text!("problem-address-required"),
        FieldRule::Slug => text!("problem-slug"),
        FieldRule::SlugFromName => text!("problem-slug-from-name"),
        FieldRule::Origin => text!("problem-origin"),
        FieldRule::WildcardOrigin => text!("problem-wildcard-origin"),
        FieldRule::RulePathStart => text!("problem-rule-path-start"),
        FieldRule::RulePathPattern => text!("problem-rule-path-pattern"),
        FieldRule::RulePathSpelling => text!("problem-rule-path-spelling"),
        FieldRule::Method => text!("problem-method"),
        FieldRule::NoMethods => text!("problem-no-methods"),
        FieldRule::PublicWithDemand => text!("problem-public-with-demand"),
        FieldRule::RuleWithoutEffect => text!("problem-rule-without-effect"),
        FieldRule::RulesDisagree => text!("problem-rules-disagree"),
        FieldRule::ChangedMeanwhile => text!("problem-changed-meanwhile"),
        FieldRule::PathAlone => text!("problem-path-alone"),
        FieldRule::RedirectUri => text!("problem-redirect-uri"),
        FieldRule::GrantType => text!("problem-grant-type"),
        FieldRule::PublicMachine => text!("problem-public-machine"),
        FieldRule::IdlePermissions => text!("problem-idle-permissions"),
        FieldRule::SelfRegistered => text!("problem-self-registered"),
        FieldRule::RuleLine => text!("problem-rule-line"),
        FieldRule::Breached => text!("problem-breached"),
        FieldRule::Fixed => text!("problem-fixed"),
        FieldRule::ProviderKind => text!("problem-provider-kind"),
        FieldRule::Issuer => text!("problem-issuer"),
        FieldRule::Scope => text!("problem-scope"),
        FieldRule::GroupRole => text!("problem-group-role"),
        FieldRule::AppleOnly => text!("problem-apple-only"),
        FieldRule::AppleKey => text!("problem-apple-key"),
        FieldRule::OwnTenant => text!("problem-own-tenant"),
        FieldRule::FrontEnd => text!("problem-front-end"),
    }
}

fn as_sentence(statement: &str) -> Text {
    let mut sentence = format!("{statement}.");
    if let Some(first_letter) = sentence.get_mut(..1) {
        first_letter.make_ascii_uppercase();
    }
    Text::Verbatim(sentence)
}

fn of_rejection(Rejection { presented, reason }: Rejection) -> Text {
    match presented {
        Presented::VerifyLink | Presented::ResetLink if reason == Reason::Expired => {
            text!("error-link-expired")
        }
        Presented::VerifyLink | Presented::ResetLink => text!("error-link-invalid"),
        Presented::AccessToken | Presented::ApiKey | Presented::RefreshToken => {
            text!("error-credentials")
        }
    }
}

fn of_login(refusal: LoginRefusal) -> Text {
    match refusal {
        LoginRefusal::UnknownAccount | LoginRefusal::WrongPassword => text!("login-invalid"),
        LoginRefusal::Barred(Bar::Disabled) => text!("login-disabled"),
        LoginRefusal::Barred(Bar::Unverified) => text!("login-unverified"),
        LoginRefusal::Barred(Bar::Unapproved) => text!("login-unapproved"),
        LoginRefusal::CodeRequired => text!("login-code-required"),
        LoginRefusal::WrongCode => text!("refused-wrong-code"),
    }
}

fn of_invitation(refusal: InvitationRefusal) -> Text {
    match refusal {
        InvitationRefusal::NotFound => text!("not-found-invitation"),
        InvitationRefusal::Expired => text!("refused-invitation-expired"),
        InvitationRefusal::Invalid => text!("refused-invitation-invalid"),
        InvitationRefusal::HasAccount => text!("refused-invitee-has-account"),
        InvitationRefusal::HasBannedAccount => text!("refused-invitee-banned"),
        InvitationRefusal::HasUnconfirmedAccount => text!("refused-invitee-unconfirmed"),
        InvitationRefusal::TooMany => text!("refused-too-many-invitations"),
    }
}

fn of_way_in(refusal: WayInRefusal) -> Text {
    match refusal {
        WayInRefusal::SignInOver => text!("way-in-sign-in-over"),
        WayInRefusal::RequestOver => text!("way-in-request-over"),
        WayInRefusal::NotFound => text!("way-in-not-found"),
        WayInRefusal::LastWayIn => text!("way-in-last-way-in"),
        WayInRefusal::NoPasskeySite => text!("way-in-no-passkey-site"),
        WayInRefusal::WrongPasskey => text!("way-in-wrong-passkey"),
        WayInRefusal::BadNewPasskey => text!("way-in-bad-new-passkey"),
        WayInRefusal::PasskeyTaken => text!("way-in-passkey-taken"),
        WayInRefusal::TooManyPasskeys => text!("way-in-too-many-passkeys", most = MAX_PASSKEYS),
        WayInRefusal::NoPasskey => text!("way-in-no-passkey"),
        WayInRefusal::EmailSignInOff => text!("way-in-email-sign-in-off"),
        WayInRefusal::WrongEmailCode => text!("way-in-wrong-email-code"),
        WayInRefusal::UnknownProvider => text!("way-in-unknown-provider"),
        WayInRefusal::SlugTaken => text!("way-in-slug-taken"),
        WayInRefusal::TooManyProviders => {
            text!("way-in-too-many-providers", most = MAX_IDENTITY_PROVIDERS)
        }
        WayInRefusal::ProviderFailed => text!("way-in-provider-failed"),
        WayInRefusal::ProviderRefused => text!("way-in-provider-refused"),
        WayInRefusal::LinkRefused => text!("way-in-link-refused"),
        WayInRefusal::NoAddress => text!("way-in-no-address"),
        WayInRefusal::AddressTaken => text!("way-in-address-taken"),
        WayInRefusal::IdentityTaken => text!("way-in-identity-taken"),
        WayInRefusal::AlreadyLinked => text!("way-in-already-linked"),
    }
}

fn of_application(refusal: ApplicationRefusal) -> Text {
    match refusal {
        ApplicationRefusal::NotFound => text!("not-found-application"),
        ApplicationRefusal::NoneAtUrl => text!("refused-no-application-at-url"),
        ApplicationRefusal::PublicClient => text!("refused-public-client"),
        ApplicationRefusal::NotConnected => text!("refused-not-connected"),
        ApplicationRefusal::OriginTaken => text!("refused-origin-taken"),
        ApplicationRefusal::SlugTaken => text!("refused-slug-taken"),
        ApplicationRefusal::TooMany => {
            text!("refused-too-many-applications", most = MAX_APPLICATIONS)
        }
    }
}

fn of_requirement(requirement: Requirement) -> Text {
    match requirement {
        Requirement::OpenSignUp => text!("denied-sign-up-closed"),
        Requirement::OwnerSignedIn => text!("denied-owner-signed-in"),
        Requirement::OwnPassword => text!("denied-password-expired"),
        Requirement::ConfirmedAddress => text!("denied-confirm-address"),
        Requirement::OwnProvider => text!("denied-own-provider"),
        Requirement::RecentFactor => text!("denied-recent-factor"),
        Requirement::RecentProof => text!("notice-sign-in-again"),
        Requirement::SecondFactor => text!("denied-must-enrol"),
        Requirement::TwoFactors => text!("denied-two-factors"),
    }
}

fn of_denial(denial: &Denial) -> Text {
    match denial {
        Denial::Lacks(_) | Denial::Outranked | Denial::OutOfScope => text!("denied-permissions"),
        Denial::BroaderKey => text!("denied-broader-key"),
        Denial::SessionRequired => text!("denied-session-required"),
        Denial::CurrentPasswordRequired => text!("denied-password-required"),
        Denial::OwnAccount => text!("denied-own-account"),
    }
}

fn of_refusal(refusal: Refusal) -> Text {
    match refusal {
        Refusal::EmailTaken => text!("refused-email-taken"),
        Refusal::UsernameTaken => text!("refused-username-taken"),
        Refusal::RoleNameTaken => text!("refused-role-name-taken"),
        Refusal::DeleteLastAdmin => text!("refused-delete-last-admin"),
        Refusal::DisableLastAdmin => text!("refused-disable-last-admin"),
        Refusal::DemoteLastAdmin => text!("refused-demote-last-admin"),
        Refusal::BanSelf => text!("refused-ban-self"),
        Refusal::BanUnchanged => text!("refused-ban-unchanged"),
        Refusal::DeleteSelf => text!("refused-delete-self"),
        Refusal::BuiltInRole => text!("refused-built-in-role"),
        Refusal::ResetDisabledAccount => text!("refused-reset-disabled-account"),
        Refusal::WrongCurrentPassword => text!("refused-wrong-current-password"),
        Refusal::SamePassword => text!("refused-same-password"),
        Refusal::WrongCode => text!("refused-wrong-code"),
        Refusal::TooManyKeys => text!("refused-too-many-keys"),
        Refusal::SecondFactorOn => text!("refused-second-factor-on"),
        Refusal::SecondFactorOff => text!("refused-second-factor-off"),
        Refusal::AddressUnconfirmed => text!("refused-address-unconfirmed"),
        Refusal::AddressGuarded => text!("refused-address-guarded"),
        Refusal::NotAnAdmin => text!("refused-not-an-admin"),
    }
}
