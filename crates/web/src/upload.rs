//! A multipart form with files, which may be far larger than any other body.

use std::convert::Infallible;
use std::time::Duration;

use actix_web::http::header::CONTENT_TYPE;
use doorward_domain::Problem;
use futures_util::stream;

use crate::imports::UploadedFile;
use crate::{Context, Failure, Outcome};

/// For the files of one form together.
pub const MAX_UPLOAD_BYTES: usize = 5 << 20;
/// A page sends them back in Base64.
const MAX_BODY_BYTES: usize = MAX_UPLOAD_BYTES / 3 * 4 + 128 * 1024;
const MAX_PARTS: usize = 200;
const MAX_FILES: usize = 8;
const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Upload {
    pub fields: Vec<(String, String)>,
    pub files: Vec<UploadedFile>,
}

impl Context {
    /// Check first that the caller may send this much. The parts named in `file_fields` are files.
    pub async fn upload(&mut self, file_fields: &[&str]) -> Outcome<Upload> {
        let boundary = self.header(CONTENT_TYPE).and_then(|it| multer::parse_boundary(it).ok());
        let boundary = boundary.ok_or(Failure::WrongMediaType("multipart/form-data"))?;
        let too_large = || Failure::BodyTooLarge { most_bytes: MAX_UPLOAD_BYTES };
        let bytes = match self.read_body_within(MAX_BODY_BYTES, TIMEOUT).await {
            Err(Failure::BodyTooLarge { .. }) => return Err(too_large()),
            bytes => bytes?.freeze(),
        };
        let parts = multer::Multipart::new(stream::iter([Ok::<_, Infallible>(bytes)]), boundary);
        let upload = read(parts, file_fields).await;
        let upload =
            upload.map_err(|_| Problem::rule("the body is not a well-formed form").at(""))?;
        if upload.files.len() > MAX_FILES || upload.fields.len() > MAX_PARTS {
            let limit = format!("a form can have {MAX_FILES} files and {MAX_PARTS} other fields");
            return Err(Problem::Rule(limit.into()).at("").into());
        }
        let size: usize = upload.files.iter().map(|file| file.content.len()).sum();
        if size > MAX_UPLOAD_BYTES { Err(too_large()) } else { Ok(upload) }
    }
}

async fn read(mut parts: multer::Multipart<'_>, file_fields: &[&str]) -> multer::Result<Upload> {
    let mut upload = Upload::default();
    while let Some(part) = parts.next_field().await? {
        let field = part.name().unwrap_or_default().to_owned();
        if !file_fields.contains(&field.as_str()) {
            upload.fields.push((field, part.text().await?));
            continue;
        }
        // The name goes into reports and the audit log.
        let name =
            part.file_name().unwrap_or_default().rsplit(['/', '\\']).next().unwrap_or_default();
        let name = String::from_iter(name.chars().filter(|c| !c.is_control()).take(100));
        let content = Vec::from(part.bytes().await?);
        // A browser sends an empty part for a field in which nothing was chosen.
        if !(name.is_empty() && content.is_empty()) {
            upload
                .files
                .push(UploadedFile { name: if name.is_empty() { field } else { name }, content });
        }
    }
    Ok(upload)
}
