//! WebAuthn, through webauthn_rp.
//!
//! Public keys are stored in a form of Doorward's own, since that crate's changes between its releases.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use doorward_domain::Fault;
use doorward_domain::accounts::Account;
use doorward_domain::internal::{Passkey, PasskeyKey, PasskeyState, Prompt, WebAuthn};
use serde_json::{Value, json};
use webauthn_rp::bin::{Decode, Encode};
use webauthn_rp::request::auth::{
    AllowedCredentials, AuthenticationVerificationOptions, SignatureCounterEnforcement,
};
use webauthn_rp::request::register::{
    CredProtect, RegistrationVerificationOptions, ResidentKeyRequirement, UserHandle16,
};
use webauthn_rp::request::{
    AsciiDomain, BackupReq, Credentials, PublicKeyCredentialDescriptor, RpId,
    UserVerificationRequirement,
};
use webauthn_rp::response::register::{
    AuthenticatorExtensionOutputStaticState, CompressedPubKey, CredentialProtectionPolicy,
    DynamicState, StaticState, UncompressedPubKey,
};
use webauthn_rp::response::{AuthenticatorAttachment, Backup, CredentialId};
use webauthn_rp::{
    AuthenticatedCredential, DiscoverableAuthentication16, DiscoverableAuthenticationServerState,
    DiscoverableCredentialRequestOptions, NonDiscoverableAuthentication16,
    NonDiscoverableAuthenticationServerState, NonDiscoverableCredentialRequestOptions,
    PublicKeyCredentialCreationOptions, Registration, RegistrationServerState,
};

/// What a prompt's state starts with.
const CREATE: &str = "create.";
const SIGN_WITH_ANY: &str = "any.";
const SIGN_WITH_LISTED: &str = "listed.";

pub struct RelyingParty;

impl WebAuthn for RelyingParty {
    fn ask_to_create(
        &self,
        domain: &str,
        title: &str,
        owner: &Account,
        known: &[Passkey],
    ) -> Result<Prompt, Fault> {
        let rp_id = rp_id(domain)?;
        let handle = UserHandle16::from(owner.uuid.into_bytes());
        let known = known.iter().filter_map(descriptor).collect();
        let mut options =
            PublicKeyCredentialCreationOptions::passkey(&rp_id, (&handle).into(), known);
        // A security key without a PIN, or without room for a passkey, still serves as a second step.
        options.authenticator_selection.resident_key = ResidentKeyRequirement::Preferred;
        options.authenticator_selection.user_verification = UserVerificationRequirement::Preferred;
        options.extensions.cred_protect = CredProtect::None;
        let (state, client) = options.start_ceremony().map_err(Fault::new)?;

        // These are only shown. The crate would refuse some names that accounts have.
        let mut public_key = json!(client);
        public_key["extensions"]["credProps"] = true.into();
        let full_name = owner.full_name();
        public_key["rp"]["name"] = title.into();
        public_key["user"]["name"] = owner.label().into();
        public_key["user"]["displayName"] =
            if full_name.is_empty() { owner.label() } else { &full_name }.into();
        Ok(prompt(public_key, CREATE, state.encode().map_err(Fault::new)?))
    }

    fn check_created(
        &self,
        domain: &str,
        origins: &[String],
        state: &str,
        credential: &Value,
    ) -> Option<(PasskeyKey, PasskeyState)> {
        let state = RegistrationServerState::<16>::decode(&state_of(state, CREATE)?).ok()?;
        let answer = Registration::from_json_relaxed(credential.to_string().as_bytes()).ok()?;
        let options = RegistrationVerificationOptions::<String, String> {
            allowed_origins: origins,
            error_on_unsolicited_extensions: false,
            ..Default::default()
        };
        let made = state.verify(&rp_id(domain).ok()?, &answer, &options).ok()?;
        let public_key = made.static_state().credential_public_key;
        public_key.validate().ok()?;
        let key = PasskeyKey {
            credential_id: BASE64.encode(made.id()),
            public_key: stored_form(public_key),
            transports: serde_json::from_value(json!(made.transports())).ok()?,
        };
        let DynamicState { user_verified, backup, sign_count, .. } = made.dynamic_state();
        // One that cannot be found without a name could never sign in alone.
        let is_found = credential["clientExtensionResults"]["credProps"]["rk"] != false;
        Some((key, passkey_state(user_verified && is_found, backup, sign_count)))
    }

    fn ask_to_sign(&self, domain: &str, allowed: &[Passkey]) -> Result<Prompt, Fault> {
        let rp_id = rp_id(domain)?;
        if allowed.is_empty() {
            let options = DiscoverableCredentialRequestOptions::passkey(&rp_id);
            let (state, client) = options.start_ceremony().map_err(Fault::new)?;
            return Ok(prompt(json!(client), SIGN_WITH_ANY, state.encode().map_err(Fault::new)?));
        }
        let mut listed = AllowedCredentials::with_capacity(allowed.len());
        for descriptor in allowed.iter().filter_map(descriptor) {
            listed.push(descriptor.into());
        }
        let mut options = NonDiscoverableCredentialRequestOptions::second_factor(&rp_id, listed)
            .map_err(Fault::new)?;
        options.options().user_verification = UserVerificationRequirement::Preferred;
        let (state, client) = options.start_ceremony().map_err(Fault::new)?;
        Ok(prompt(json!(client), SIGN_WITH_LISTED, state.encode().map_err(Fault::new)?))
    }

    fn credential_id(&self, credential: &Value) -> Option<String> {
        let id = credential["id"].as_str().or(credential["rawId"].as_str())?;
        BASE64.decode(id).ok().map(|id| BASE64.encode(id))
    }

    fn check_signed(
        &self,
        domain: &str,
        origins: &[String],
        state: &str,
        credential: &Value,
        passkey: &Passkey,
    ) -> Option<PasskeyState> {
        let rp_id = rp_id(domain).ok()?;
        let id = BASE64.decode(&passkey.key.credential_id).ok()?;
        let handle = UserHandle16::from(passkey.owner.into_bytes());
        let (kind, numbers) = parts_of(&passkey.key.public_key)?;
        let fixed = StaticState {
            credential_public_key: public_key(kind, &numbers)?,
            extensions: AuthenticatorExtensionOutputStaticState {
                cred_protect: CredentialProtectionPolicy::None,
                hmac_secret: None,
            },
        };
        // From a blank state, what the crate leaves here is what this one signature says.
        let blank = DynamicState {
            user_verified: false,
            backup: Backup::NotEligible,
            sign_count: 0,
            authenticator_attachment: AuthenticatorAttachment::None,
        };
        let mut known = AuthenticatedCredential::new(
            CredentialId::try_from(id.as_slice()).ok()?,
            &handle,
            fixed,
            blank,
        )
        .ok()?;
        let options = AuthenticationVerificationOptions::<String, String> {
            allowed_origins: origins,
            backup_requirement: Some(BackupReq::None),
            error_on_unsolicited_extensions: false,
            update_uv: true,
            sig_counter_enforcement: SignatureCounterEnforcement::Update,
            ..Default::default()
        };

        let json = credential.to_string();
        if let Some(state) = state_of(state, SIGN_WITH_ANY) {
            let answer = DiscoverableAuthentication16::from_json_relaxed(json.as_bytes()).ok()?;
            let state = DiscoverableAuthenticationServerState::decode(&state).ok()?;
            state.verify(&rp_id, &answer, &mut known, &options).ok()?;
        } else {
            let answer =
                NonDiscoverableAuthentication16::from_json_relaxed(json.as_bytes()).ok()?;
            let state = NonDiscoverableAuthenticationServerState::decode(&state_of(
                state,
                SIGN_WITH_LISTED,
            )?)
            .ok()?;
            state.verify(&rp_id, &answer, &mut known, &options).ok()?;
        }
        let DynamicState { user_verified, backup, sign_count, .. } = known.dynamic_state();
        Some(passkey_state(user_verified, backup, sign_count))
    }
}

fn rp_id(domain: &str) -> Result<RpId, Fault> {
    AsciiDomain::try_from(domain.to_owned()).map(RpId::Domain).map_err(Fault::new)
}

/// The crate writes `null` for what it leaves open, and browsers read that as a value.
fn prompt(mut public_key: Value, purpose: &str, state: impl AsRef<[u8]>) -> Prompt {
    drop_nulls(&mut public_key);
    Prompt { public_key, state: format!("{purpose}{}", BASE64.encode(state)) }
}

fn drop_nulls(value: &mut Value) {
    if let Value::Object(members) = value {
        members.retain(|_, member| !member.is_null());
        members.values_mut().for_each(drop_nulls);
    }
}

fn state_of(state: &str, purpose: &str) -> Option<Vec<u8>> {
    BASE64.decode(state.strip_prefix(purpose)?).ok()
}

fn descriptor(passkey: &Passkey) -> Option<PublicKeyCredentialDescriptor<Vec<u8>>> {
    Some(PublicKeyCredentialDescriptor {
        id: BASE64.decode(&passkey.key.credential_id).ok()?.try_into().ok()?,
        transports: serde_json::from_value(json!(passkey.key.transports)).ok()?,
    })
}

fn passkey_state(verified_user: bool, backup: Backup, counter: u32) -> PasskeyState {
    PasskeyState {
        verified_user,
        may_be_synced: backup != Backup::NotEligible,
        is_synced: backup == Backup::Exists,
        counter,
    }
}

/// The kind of key and then its numbers, each in Base64, with dots between.
fn stored_form(key: UncompressedPubKey) -> String {
    let pair = |kind: &str, a: &[u8], b: &[u8]| {
        format!("{kind}.{}.{}", BASE64.encode(a), BASE64.encode(b))
    };
    match key {
        UncompressedPubKey::Ed25519(key) => format!("ed25519.{}", BASE64.encode(key.inner())),
        UncompressedPubKey::P256(key) => pair("p256", key.x(), key.y()),
        UncompressedPubKey::P384(key) => pair("p384", key.x(), key.y()),
        UncompressedPubKey::Rsa(key) => pair("rsa", key.n(), &key.e().to_be_bytes()),
    }
}

fn parts_of(stored: &str) -> Option<(&str, Vec<Vec<u8>>)> {
    let (kind, numbers) = stored.split_once('.')?;
    Some((
        kind,
        numbers.split('.').map(|number| BASE64.decode(number).ok()).collect::<Option<_>>()?,
    ))
}

type PublicKey<'a> = CompressedPubKey<&'a [u8], &'a [u8], &'a [u8], &'a [u8]>;

fn public_key<'a>(kind: &str, numbers: &'a [Vec<u8>]) -> Option<PublicKey<'a>> {
    let is_odd = |y: &[u8]| y.last().is_some_and(|byte| byte % 2 == 1);
    Some(match (kind, numbers) {
        ("ed25519", [y]) => CompressedPubKey::Ed25519(y.as_slice().try_into().ok()?),
        ("p256", [x, y]) => CompressedPubKey::P256((x.as_slice(), is_odd(y)).try_into().ok()?),
        ("p384", [x, y]) => CompressedPubKey::P384((x.as_slice(), is_odd(y)).try_into().ok()?),
        ("rsa", [n, e]) => {
            let exponent = u32::from_be_bytes(e.as_slice().try_into().ok()?);
            CompressedPubKey::Rsa((n.as_slice(), exponent).try_into().ok()?)
        }
        _ => return None,
    })
}
