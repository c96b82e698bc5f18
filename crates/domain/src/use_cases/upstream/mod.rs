//! Identity providers: their records, and the trips to them that sign people in or link an identity.

pub(crate) mod arriving;
pub(crate) mod conversation;
pub(crate) mod records;
pub(crate) mod settling;
pub(crate) mod trips;

use crate::use_cases::Doorward;

/// Its use cases wait for other servers, and never inside a transaction.
pub struct Upstream<'a> {
    doorward: &'a Doorward,
    base_url: &'a str,
}

impl Doorward {
    #[doc(hidden)]
    pub fn upstream<'a>(&'a self, base_url: &'a str) -> Upstream<'a> {
        Upstream { doorward: self, base_url }
    }
}
