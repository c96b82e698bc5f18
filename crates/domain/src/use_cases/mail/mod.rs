//! Mail is queued in the transaction that causes it and delivered later, so a slow or dead mail
//! server neither delays a request nor loses a message.

pub(crate) mod queueing;
pub(crate) mod sending;
