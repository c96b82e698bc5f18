//! Signing in at another provider: its record, the protocol with each kind's quirks, and whose
//! account the person then gets.

mod changes;
mod endpoints;
mod id_token;
mod identity;
mod joining;
mod person;
mod provider;
mod requests;

pub use changes::{IdentityProviderChanges, ProviderFields};
pub use endpoints::{Endpoints, Trip};
pub(crate) use id_token::{Expected, check_id_token, time_of_proof};
pub use identity::UpstreamIdentity;
pub(crate) use joining::{Holder, Newcomer, Welcome, welcome};
pub(crate) use person::Person;
pub use provider::{GroupRole, IdentityProvider, MAX_IDENTITY_PROVIDERS, ProviderKind};
pub(crate) use requests::TripSecrets;
pub use requests::{Fetch, ProviderAnswer};
