//! A passkey in software, with the browser that would carry its answers.

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::KeySize;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, Ed25519KeyPair, KeyPair, RSA_PKCS1_SHA256,
    RsaKeyPair,
};
use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use uuid::Uuid;

use super::{Client, Json, Response, Value, json};

pub const PRESENT: u8 = 0x01;
pub const VERIFIED: u8 = 0x04;
pub const MAY_SYNC: u8 = 0x08;
pub const SYNCED: u8 = 0x10;
const HAS_KEY: u8 = 0x40;

pub enum Key {
    P256(EcdsaKeyPair),
    Ed25519(Ed25519KeyPair),
    Rsa(RsaKeyPair),
}

pub struct Authenticator {
    pub key: Key,
    pub id: Uuid,
    pub origin: String,
    pub flags: u8,
    pub counter: u32,
    /// What it was told that the account is called.
    pub user: Value,
    /// Doorward's id of it, and the recovery codes that came with it.
    pub added: Value,
}

impl Key {
    pub fn p256() -> Self {
        Self::P256(EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap())
    }

    pub fn rsa() -> Self {
        Self::Rsa(RsaKeyPair::generate(KeySize::Rsa2048).unwrap())
    }

    pub fn ed25519() -> Self {
        Self::Ed25519(Ed25519KeyPair::generate().unwrap())
    }

    pub fn sign(&self, message: &[u8]) -> Vec<u8> {
        match self {
            Self::P256(pair) => pair.sign(&SystemRandom::new(), message).unwrap().as_ref().into(),
            Self::Ed25519(pair) => pair.sign(message).as_ref().into(),
            Self::Rsa(pair) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature)
                    .unwrap();
                signature
            }
        }
    }

    /// As a map in CBOR (RFC 9053 and RFC 8230).
    fn cose(&self) -> Vec<u8> {
        match self {
            Self::P256(pair) => {
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                [&[0xa5, 1, 2, 3, 0x26, 0x20, 1, 0x21][..], &bytes(x), &[0x22], &bytes(y)].concat()
            }
            Self::Ed25519(pair) => {
                [&[0xa4, 1, 1, 3, 0x27, 0x20, 6, 0x21][..], &bytes(pair.public_key().as_ref())]
                    .concat()
            }
            Self::Rsa(pair) => {
                let modulus = bytes(pair.public_key().modulus().big_endian_without_leading_zero());
                [&[0xa4, 1, 3, 3, 0x39, 1, 0, 0x20][..], &modulus, &[0x21], &bytes(&[1, 0, 1])]
                    .concat()
            }
        }
    }
}

impl Authenticator {
    /// For a server that knows itself by its loopback address.
    pub fn at(server: &Client) -> Self {
        let origin = server.base.replace("127.0.0.1", "localhost");
        Self {
            key: Key::p256(),
            id: Uuid::new_v4(),
            origin,
            flags: PRESENT | VERIFIED,
            counter: 0,
            user: Value::Null,
            added: Value::Null,
        }
    }

    /// A passkey that `owner` has added.
    pub fn of(owner: &Client) -> Self {
        Self::at(owner).added_by(owner)
    }

    /// A security key without a PIN.
    pub fn without_pin(self) -> Self {
        Self { flags: PRESENT, ..self }
    }

    #[track_caller]
    pub fn added_by(mut self, owner: &Client) -> Self {
        let options = owner.post("/profile/passkeys/options", json!({})).is(200);
        self.added = owner.post("/profile/passkeys", self.create(&options)).is(201);
        self
    }

    pub fn path(&self) -> String {
        format!("/profile/passkeys/{}", self.added.text("id"))
    }

    pub fn recovery_code(&self, number: usize) -> String {
        self.added["recovery_codes"][number].as_str().unwrap().into()
    }

    pub fn log_in(&self, server: &Client) -> Response {
        server.post(
            "/auth/passkey",
            self.sign(&server.post("/auth/passkey/options", Value::Null).is(200)),
        )
    }

    /// A client with a new session that this passkey opened.
    #[track_caller]
    pub fn session(&self, server: &Client) -> Client {
        server.bearer(&self.log_in(server).is(200).text("access_token"))
    }

    /// As the second step of the sign-in that `refusal` has asked one for.
    #[track_caller]
    pub fn complete(&self, server: &Client, refusal: &Response) -> Response {
        refusal.has_code(401, "otp_required");
        let options =
            server.post("/auth/passkey/options", json!({"flow": refusal.is(401)["flow"]})).is(200);
        server.post("/auth/passkey", self.sign(&options))
    }

    /// The body that answers these options for a new passkey.
    pub fn create(&mut self, options: &Value) -> Value {
        let asked = &options["publicKey"];
        self.user = asked["user"]["id"].clone();
        let key = [&[0; 16][..], &[0, 16], self.id.as_bytes(), &self.key.cose()].concat();
        let data = [self.data(&asked["rp"].text("id"), self.flags | HAS_KEY), key].concat();
        let object =
            [&b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData"[..], &bytes(&data)].concat();
        let client_data = BASE64.encode(self.client_data("webauthn.create", asked));
        self.body(options, json!({"clientDataJSON": client_data, "attestationObject": BASE64.encode(object), "transports": ["usb"]}))
    }

    /// The body that answers these options for a signature.
    pub fn sign(&self, options: &Value) -> Value {
        let asked = &options["publicKey"];
        let data = self.data(&asked.text("rpId"), self.flags);
        let client_data = self.client_data("webauthn.get", asked);
        let signature =
            self.key.sign(&[&data, digest(&SHA256, client_data.as_bytes()).as_ref()].concat());
        let response = json!({
            "clientDataJSON": BASE64.encode(client_data),
            "authenticatorData": BASE64.encode(data),
            "signature": BASE64.encode(signature),
            "userHandle": self.user,
        });
        self.body(options, response)
    }

    fn data(&self, domain: &str, flags: u8) -> Vec<u8> {
        [digest(&SHA256, domain.as_bytes()).as_ref(), &[flags], &self.counter.to_be_bytes()]
            .concat()
    }

    fn client_data(&self, kind: &str, asked: &Value) -> String {
        json!({"type": kind, "challenge": asked["challenge"], "origin": self.origin, "crossOrigin": false}).to_string()
    }

    fn body(&self, options: &Value, response: Value) -> Value {
        let id = BASE64.encode(self.id);
        let credential = json!({"id": id, "rawId": id, "type": "public-key", "response": response, "clientExtensionResults": {}});
        json!({"flow": options["flow"], "credential": credential})
    }
}

/// A byte string in CBOR.
fn bytes(content: &[u8]) -> Vec<u8> {
    let head = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, short @ ..24] => vec![0x40 + short],
        [0, length] => vec![0x58, length],
        [high, low] => vec![0x59, high, low],
    };
    [&head, content].concat()
}
