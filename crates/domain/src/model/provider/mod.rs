//! The OpenID Connect provider.
//!
//! A person who signs in to an application begins a [`Visit`], which lasts as long as their session.
//! Each authorization within it is a [`Grant`], which its code and its tokens name. A token proves
//! only that it was issued: whether it still works is decided anew at each use, by its [`Audience`].

mod audience;
mod authorization;
mod callback;
mod connection;
mod device;
mod error;
mod grant;
mod keys;
mod logout;
mod next_step;
mod notice;
mod parameters;
mod person;
mod pkce;
mod registration;
mod scopes;
mod tokens;
mod visit;

pub use audience::ResourceUri;
pub(crate) use audience::{Audience, Unmet};
pub(crate) use authorization::AuthorizationRequest;
pub(crate) use callback::Callback;
pub use callback::{Response, ResponseMode};
pub use connection::{Choice, Connection, Proposal};
pub(crate) use device::{DEVICE_LIFETIME, MAX_DEVICE_REQUESTS, POLL_INTERVAL, WRONG_USER_CODES};
pub use device::{DeviceRequest, DeviceState, UserCode};
pub use error::{ErrorCode, ProtocolError, Provided, ProviderError};
pub use grant::{CodeTerms, Grant};
pub(crate) use grant::{MAX_CODES, MAX_GRANTS, Presentation};
pub(crate) use keys::KeySet;
pub use keys::ProviderKey;
pub use logout::LogoutRequest;
pub(crate) use next_step::NextStep;
pub use notice::LogoutNotice;
pub use parameters::Parameters;
pub(crate) use person::person_claims;
pub use pkce::Challenge;
pub use registration::Registration;
pub(crate) use registration::{IN_USE, MAX_SELF_REGISTERED};
pub(crate) use scopes::permissions_asked;
pub use scopes::{Scope, Scopes};
pub use tokens::IssuedTokens;
pub(crate) use tokens::{
    AccessClaims, Basis, IdClaims, MAX_TOKEN_LENGTH, TokenType, logout_claims, token_lifetime,
};
pub(crate) use visit::Review;
pub use visit::{Visit, Visits};
