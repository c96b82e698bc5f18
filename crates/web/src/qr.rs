use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use doorward_domain::Fault;
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode};

/// `text` as a QR code, ready for an `<img src>`.
pub fn data_url(text: &str) -> Result<String, Fault> {
    // The lowest error correction holds the longest address, and a screen has no smudges.
    let code = QrCode::with_error_correction_level(text, EcLevel::L).map_err(Fault::new)?;
    let image = code.render::<svg::Color>().min_dimensions(220, 220).build();
    Ok(format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(image)))
}
