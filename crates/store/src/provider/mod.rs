//! The stores of the OpenID Connect provider.

mod connections;
mod devices;
mod grants;
mod keys;
mod notices;
mod visits;

pub(crate) use connections::ConnectionRow;
pub(crate) use grants::GrantRow;
pub(crate) use keys::ProviderKeyRow;
pub(crate) use notices::NoticeRow;
pub(crate) use visits::VisitRow;
