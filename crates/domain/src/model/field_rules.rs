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
    }
}

impl FieldRule {
    pub const fn broken(self) -> Problem {
        Problem::rule(self.name())
    }
}
