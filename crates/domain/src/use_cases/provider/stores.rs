//! The provider's stores, which someone's own database lacks.

use crate::model::Fault;
use crate::ports::applications::ApplicationStore;
use crate::ports::provider::{
    ConnectionStore, DeviceStore, GrantStore, NoticeStore, ProviderKeyStore, VisitStore,
};
use crate::ports::storage::Records;

macro_rules! required {
    ($($name:ident: $port:ident,)+) => {$(
        pub(super) fn $name(db: &dyn Records) -> Result<&dyn $port, Fault> {
            db.$name().ok_or_else(|| Fault::new("this database cannot serve OpenID Connect"))
        }
    )+};
}

required! {
    applications: ApplicationStore,
    connections: ConnectionStore,
    devices: DeviceStore,
    grants: GrantStore,
    notices: NoticeStore,
    provider_keys: ProviderKeyStore,
    visits: VisitStore,
}
