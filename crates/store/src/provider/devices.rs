use chrono::TimeDelta;
use diesel::prelude::*;
use doorward_domain::Timestamp;
use doorward_domain::internal::{DeviceRequest, DeviceState, DeviceStore, ResourceUri, Scopes};
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
use uuid::Uuid;

use crate::schema::device_requests as requests;
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

const WAITING: &str = "waiting";
const REFUSED: &str = "refused";

#[derive(Queryable, Insertable)]
#[diesel(table_name = requests, treat_none_as_default_value = false)]
struct DeviceRow {
    device_code: String,
    user_code: String,
    application_id: String,
    scopes: String,
    resource: Option<String>,
    state: String,
    interval_seconds: i64,
    polled_at: Option<i64>,
    expires_at: i64,
}

impl From<&DeviceRequest> for DeviceRow {
    fn from(request: &DeviceRequest) -> Self {
        Self {
            device_code: request.device_code.to_string(),
            user_code: request.user_code.to_string(),
            application_id: request.application.to_string(),
            scopes: request.scopes.to_string(),
            resource: request.resource.as_ref().map(ToString::to_string),
            state: match request.state {
                DeviceState::Waiting => WAITING.into(),
                DeviceState::Refused => REFUSED.into(),
                DeviceState::Approved { grant } => grant.to_string(),
            },
            interval_seconds: request.interval.num_seconds(),
            polled_at: request.polled_at.map(micros),
            expires_at: micros(request.expires_at),
        }
    }
}

impl DeviceRow {
    fn into_request(self) -> Stored<DeviceRequest> {
        let interval = TimeDelta::try_seconds(self.interval_seconds);
        Ok(DeviceRequest {
            device_code: Digest::from_stored(self.device_code),
            user_code: Digest::from_stored(self.user_code),
            application: parsed(&self.application_id, "device_requests.application_id")?,
            scopes: Scopes::parse(&self.scopes),
            resource: self.resource.map(ResourceUri::from_stored),
            state: match self.state.as_str() {
                WAITING => DeviceState::Waiting,
                REFUSED => DeviceState::Refused,
                id => DeviceState::Approved { grant: parsed(id, "device_requests.state")? },
            },
            interval: known(interval, "device_requests.interval_seconds")?,
            polled_at: self.polled_at.map(time),
            expires_at: time(self.expires_at),
        })
    }
}

impl DeviceStore for Unit {
    fn insert(&self, request: &DeviceRequest) -> Stored<bool> {
        let row = DeviceRow::from(request);
        let inserted = query!(self, |conn| {
            diesel::insert_into(requests::table).values(&row).on_conflict_do_nothing().execute(conn)
        })?;
        Ok(inserted > 0)
    }

    fn count_open(&self, application: Uuid, now: Timestamp) -> Stored<u64> {
        let own = (requests::table.filter(requests::application_id.eq(application.to_string())))
            .filter(requests::expires_at.gt(micros(now)).and(requests::state.eq(WAITING)));
        query!(self, |conn| own.count().get_result(conn)).map(i64::unsigned_abs)
    }

    fn by_device_code(&self, code: &Digest) -> Stored<Option<DeviceRequest>> {
        let row = query!(self, |conn| requests::table.find(code.as_str()).first(conn).optional())?;
        row.map(DeviceRow::into_request).transpose()
    }

    fn by_user_code(&self, code: &Digest) -> Stored<Option<DeviceRequest>> {
        let it = requests::table.filter(requests::user_code.eq(code.as_str()));
        query!(self, |conn| it.first(conn).optional())?.map(DeviceRow::into_request).transpose()
    }

    fn save_poll(&self, request: &DeviceRequest) -> Stored<()> {
        let row = DeviceRow::from(request);
        let it = requests::table.find(&row.device_code);
        let changes = (
            requests::interval_seconds.eq(row.interval_seconds),
            requests::polled_at.eq(row.polled_at),
        );
        query!(self, |conn| diesel::update(it).set(changes).execute(conn)).map(drop)
    }

    fn settle(&self, request: &DeviceRequest) -> Stored<bool> {
        let row = DeviceRow::from(request);
        let waiting = requests::table.find(&row.device_code).filter(requests::state.eq(WAITING));
        let change = requests::state.eq(&row.state);
        Ok(query!(self, |conn| diesel::update(waiting).set(change).execute(conn))? > 0)
    }
}
