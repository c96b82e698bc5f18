//! The device flow: the device's request and its polls, and the person's answer.

use super::clients::{ClientRequest, KnownClient};
use super::granting::Offer;
use super::handles::Handle;
use super::stores::devices;
use super::{Provider, split};
use crate::model::Result;
use crate::model::access::Caller;
use crate::model::applications::{ApplicationName, GrantType};
use crate::model::provider::{
    Audience, Choice, DEVICE_LIFETIME, DeviceRequest, DeviceState, ErrorCode, MAX_DEVICE_REQUESTS,
    POLL_INTERVAL, Proposal, ProtocolError, Provided, ResourceUri, Scope, Scopes, Unmet, UserCode,
    WRONG_USER_CODES,
};
use crate::model::secrets::Digest;
use crate::model::tokens::Token;
use crate::ports::storage::Records;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::throttle::guesses::within_wrong_guesses;

/// What a device needs to begin. Times are in seconds.
#[derive(Debug)]
pub struct DeviceCodes {
    pub device_code: Token,
    pub user_code: UserCode,
    pub expires_in: i64,
    pub interval: i64,
}

/// Where the person is with a device's request.
#[derive(Debug, PartialEq, Eq)]
pub enum DeviceStep {
    /// The code is wrong, has expired, or has had its answer.
    Unknown,
    SecondFactor,
    Ask(UserCode, Proposal),
    Approved(ApplicationName),
    Declined,
    /// The person may not use this application.
    Refused(ApplicationName),
}

impl Provider<'_> {
    pub fn begin_device(&self, request: &ClientRequest) -> Provided<DeviceCodes> {
        self.for_client(request, |KnownClient { application, .. }| {
            let doorward = self.doorward;
            let client = &application.client;
            ProtocolError::unless_allowed(client, GrantType::DeviceCode)?;
            let mut scopes = Scopes::asked_by(client, &request.parameters)?;
            // A device has no part in the browser's session, which may be about to run out.
            if client.may_use(GrantType::RefreshToken) {
                scopes = scopes.with(Scope::OfflineAccess);
            }
            let resource = ResourceUri::of(&request.parameters)?;
            let device_code = doorward.random_text::<32>()?;
            let user_code = UserCode::from_random(doorward.random_bytes()?);
            self.write(|tx| {
                let waiting = DeviceRequest {
                    device_code: digest_of(doorward, &device_code),
                    user_code: self.hidden(&user_code),
                    application: application.id,
                    scopes,
                    resource: self.audience(tx, application.clone(), resource)?.resource,
                    state: DeviceState::Waiting,
                    interval: POLL_INTERVAL,
                    polled_at: None,
                    expires_at: doorward.now() + DEVICE_LIFETIME,
                };
                let others = devices(tx)?.count_open(application.id, doorward.now())?;
                if others >= MAX_DEVICE_REQUESTS || !devices(tx)?.insert(&waiting)? {
                    let cause = "Too many devices are waiting to be approved; try again shortly";
                    return Err(ErrorCode::TemporarilyUnavailable.because(cause).into());
                }
                Ok(DeviceCodes {
                    device_code: Token::from_signed(device_code),
                    user_code,
                    expires_in: DEVICE_LIFETIME.num_seconds(),
                    interval: POLL_INTERVAL.num_seconds(),
                })
            })
        })
    }

    /// Takes the request with the code that `caller` typed as far as it can go. The person is always
    /// asked, since anyone can start a request and pass its code on.
    pub fn answer_device(
        &self,
        caller: &Caller,
        typed: &str,
        choice: Choice,
    ) -> Provided<DeviceStep> {
        let doorward = self.doorward;
        caller.require_session()?;
        let Some(code) = UserCode::parse(typed) else { return Ok(DeviceStep::Unknown) };
        let found = doorward.write(|tx| {
            within_wrong_guesses(doorward, tx, caller, "device", WRONG_USER_CODES, || {
                self.open_request(tx, &code)
            })
        })?;
        let Some((request, audience)) = found else { return Ok(DeviceStep::Unknown) };
        let refused = DeviceRequest { state: DeviceState::Refused, ..request.clone() };
        match (audience.check_person(caller), choice) {
            (_, Choice::Decline) => self.write(|tx| {
                if !devices(tx)?.settle(&refused)? {
                    return Ok(DeviceStep::Unknown);
                }
                self.record_declined(tx, caller, &audience.application)?;
                Ok(DeviceStep::Declined)
            }),
            (Err(Unmet::SecondFactor(_)), _) => Ok(DeviceStep::SecondFactor),
            // The request stays open, so that the person can come back with another account.
            (Err(ref unmet @ Unmet::Permission(application, _)), _) => {
                self.record_unmet(caller, unmet)?;
                Ok(DeviceStep::Refused(application.name.clone()))
            }
            (Ok(()), Choice::NotAsked) => {
                Ok(DeviceStep::Ask(code, Proposal::of(&audience, &request.scopes, None)))
            }
            (Ok(()), Choice::Allow) => Ok(self.approve(caller, request, &audience)?),
        }
    }

    /// The approved grant, which the device then redeems as it would a code.
    pub(super) fn poll(&self, client: &KnownClient, device_code: &str) -> Provided<Handle> {
        let now = self.doorward.now();
        let digest = digest_of(self.doorward, device_code);
        let request = self.read(|db| Ok(devices(db)?.by_device_code(&digest)?))?;
        let request = request.filter(|request| request.application == client.application.id);
        let request =
            request.ok_or(ErrorCode::InvalidGrant.because("The device_code is unknown"))?;
        let refusal = match request.state {
            _ if request.expires_at <= now => {
                ErrorCode::ExpiredToken.because("The device_code has expired")
            }
            DeviceState::Approved { grant } => return Ok(Handle { grant, generation: 0 }),
            DeviceState::Refused => ErrorCode::AccessDenied.because("The person declined"),
            DeviceState::Waiting => {
                let (polled, answer) = request.polled(now);
                self.write(|tx| Ok(devices(tx)?.save_poll(&polled)?))?;
                answer
            }
        };
        Err(refusal.into())
    }

    fn approve(
        &self,
        caller: &Caller,
        request: DeviceRequest,
        audience: &Audience,
    ) -> Result<DeviceStep> {
        let id = self.doorward.new_id()?;
        let approved = DeviceRequest { state: DeviceState::Approved { grant: id }, ..request };
        self.doorward.write(|tx| {
            if !devices(tx)?.settle(&approved)? {
                return Ok(DeviceStep::Unknown);
            }
            let DeviceRequest { ref scopes, expires_at, .. } = approved;
            let offer =
                Offer { id, audience, scopes, terms: None, choice: Choice::Allow, expires_at };
            self.grant(tx, caller, offer)?;
            Ok(DeviceStep::Approved(audience.application.name.clone()))
        })
    }

    fn open_request(
        &self,
        db: &dyn Records,
        code: &UserCode,
    ) -> Result<Option<(DeviceRequest, Audience)>> {
        let request = devices(db)?.by_user_code(&self.hidden(code))?;
        let Some(request) = request.filter(|it| it.is_open(self.doorward.now())) else {
            return Ok(None);
        };
        let Some(application) = self.find_client(db, request.application)? else { return Ok(None) };
        let audience = split(self.audience(db, application, request.resource.clone()))?;
        Ok(audience.ok().map(|audience| (request, audience)))
    }

    /// A user code is short enough to be found from a plain hash.
    fn hidden(&self, code: &UserCode) -> Digest {
        let mac = self.doorward.ports.vault.mac(format!("device/{code}").as_bytes());
        Digest::from_stored(mac.to_string())
    }
}
