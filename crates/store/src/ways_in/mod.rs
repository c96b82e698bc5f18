//! Passkeys, identity providers with their identities, and the ceremonies of all ways in.

mod ceremonies;
mod identities;
mod identity_providers;
mod passkeys;

pub(crate) use identities::IdentityRow;
pub(crate) use identity_providers::IdentityProviderRow;
pub(crate) use passkeys::PasskeyRow;
