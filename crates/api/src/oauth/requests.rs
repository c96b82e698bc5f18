//! What a client sends.

use actix_web::http::header::AUTHORIZATION;
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use doorward_domain::Error;
use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::internal::{ClientRequest, ErrorCode, Parameters, ProtocolError};
use doorward_web::{Context, Input, Outcome, bearer_token};
use percent_encoding::percent_decode_str;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub(super) struct FromClient(pub(super) ClientRequest);

impl Input for FromClient {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self(ClientRequest {
            basic: context.header(AUTHORIZATION).map(basic_credentials).transpose()?.flatten(),
            parameters: Parameters::new(context.form_pairs().await?),
            origin: context.origin(),
        }))
    }
}

/// Another scheme counts as no credentials. Both halves are form-encoded (RFC 6749).
fn basic_credentials(header: &str) -> Result<Option<(String, String)>, ProtocolError> {
    let Some((_, encoded)) = header.split_once(' ').filter(|it| it.0.eq_ignore_ascii_case("basic"))
    else {
        return Ok(None);
    };
    let plain = BASE64.decode(encoded.trim()).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let decoded =
        |half: &str| percent_decode_str(&half.replace('+', " ")).decode_utf8_lossy().into();
    match plain.as_deref().and_then(|plain| plain.split_once(':')) {
        Some((id, secret)) => Ok(Some((decoded(id), decoded(secret)))),
        None => Err(ErrorCode::InvalidClient.because("The Basic credentials are malformed")),
    }
}

/// From the header or a form, and never from the URL, which ends up in logs (RFC 6750).
pub(super) struct AccessToken(pub(super) String);

impl Input for AccessToken {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let form = Parameters::new(if context.has_form() {
            context.form_pairs().await?
        } else {
            Vec::new()
        });
        match (bearer_token(context), form.get("access_token")?) {
            (Some(token), Some(other)) if token != other => {
                Err(ErrorCode::InvalidRequest.because("The request has two access tokens").into())
            }
            (Some(token), _) => Ok(Self(token)),
            (None, Some(token)) => Ok(Self(token.into())),
            (None, None) => {
                let missing =
                    Rejection { presented: Presented::AccessToken, reason: Reason::Missing };
                Err(Error::from(missing).into())
            }
        }
    }
}
