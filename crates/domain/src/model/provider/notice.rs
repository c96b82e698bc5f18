use chrono::TimeDelta;
use uuid::Uuid;

use super::Visit;
use crate::model::Timestamp;
use crate::model::outbox::{Delivery, Message, Schedule};

/// Word to an application that it must end its own session of a visit. It is signed when it is sent.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LogoutNotice {
    pub id: Uuid,
    pub application: Uuid,
    pub subject: Uuid,
    pub visit: Uuid,
    pub delivery: Delivery,
}

impl LogoutNotice {
    pub(crate) fn of(visit: &Visit, id: Uuid, now: Timestamp) -> Self {
        Self {
            id,
            application: visit.application,
            subject: visit.subject,
            visit: visit.id,
            delivery: Delivery::new(now),
        }
    }
}

impl Message for LogoutNotice {
    const SCHEDULE: Schedule = Schedule {
        first_pause: TimeDelta::seconds(1),
        longest_pause: TimeDelta::minutes(10),
        give_up_after: TimeDelta::days(1),
    };

    fn delivery(&self) -> Delivery {
        self.delivery.clone()
    }

    fn with_delivery(&self, delivery: Delivery) -> Self {
        Self { delivery, ..*self }
    }
}
