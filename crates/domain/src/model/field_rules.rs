use crate::model::Problem;

named_enum! {
    /// The rules that someone can break in a form, each named by its statement. [`Problem`] can get
    /// no more variants, so these travel in [`Problem::Rule`], and a page finds its own text by them.
    pub enum FieldRule {
        Username = "a username cannot contain @ or spaces",
        PhoneNumber = "use digits, with an optional leading + and any of - ( ) .",
        WebUrl = "value is not an http or https URL",
        Identifier = "use only letters, digits and any of _ - . :",
        ScopeAsPermission = "read and write are scopes, not permissions",
        PastExpiry = "this time must be in the future",
        Instant = "expected a day like 2026-01-31 or a timestamp like 2026-01-31T12:00:00Z",
        NotRemovable = "this can be changed, but not removed",
        Invisible = "this value cannot contain invisible characters",
        Lookalike = "write this in one alphabet, without letters that only look like others",
        AllowedDomain = "e-mail addresses at this domain are not accepted here",
        AddressRequired = "signing up here takes an e-mail address",
        UnconfirmedName = "this e-mail address is not confirmed, so anyone could have entered it; if the account is the right one, name it by its id",
        Slug = "use lower-case letters and digits, with - or _ between them, and not a UUID",
        SlugFromName = "no slug can be made from this name; give one",
        Origin = "expected an origin like https://app.example.com or https://*.example.com, without a path",
        WildcardOrigin = "a * stands for the sub-domains of a domain of yours, as in https://*.example.com",
        RulePathStart = "a path starts with /",
        RulePathPattern = "a path is no pattern: it covers all that is below it, and has no wildcards, placeholders or lists",
        RulePathSpelling = "write the path plainly: without a query, doubled slashes, dot segments, backslashes, semicolons or needless escapes",
        Method = "expected an HTTP method like GET or POST",
        NoMethods = "list at least one method, or leave this out to cover all",
        PublicWithDemand = "a public rule cannot also demand a permission or a second factor",
        RuleWithoutEffect = "a rule needs a permission, second_factor or public",
        RulesDisagree = "one rule makes this path public, and another guards it",
        ChangedMeanwhile = "someone has changed this since it was read",
        PathAlone = "give the whole URL, or name the application as well",
        RedirectUri = "expected one whole URL like https://app.example.com/callback or app.example:/callback, without a fragment, a wildcard or spaces",
        GrantType = "expected authorization_code, refresh_token, client_credentials or device_code",
        PublicMachine = "a public client has no secret, and so cannot use client_credentials",
        IdlePermissions = "only a client with the grant type client_credentials can use permissions of its own",
        SelfRegistered = "an application that registered itself always asks for consent, has no origins, and never acts for itself",
        RuleLine = "write a rule as [METHODS] PATH, and then permission=NAME, second_factor, public or signed_in",
        Breached = "this password has appeared in a data breach; choose another",
        Fixed = "this cannot be changed once it is set",
        ProviderKind = "expected oidc, google, github, microsoft, apple or gitlab",
        Issuer = "expected an https URL without a query, like https://id.example.com",
        Scope = "a scope is one word of ASCII",
        GroupRole = "write a mapping as GROUP=ROLE",
        AppleOnly = "only a provider of the kind apple has this",
        AppleKey = "expected the whole text of the .p8 file with the private key",
        OwnTenant = "any tenant could claim this; give your own tenant's issuer, like https://login.microsoftonline.com/TENANT/v2.0",
        FrontEnd = "expected /auth/callback under FRONTEND_URL, or at an origin in CORS_ORIGINS",
    }
}

impl FieldRule {
    pub const fn broken(self) -> Problem {
        Problem::rule(self.name())
    }
}
