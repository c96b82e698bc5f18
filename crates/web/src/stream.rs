//! Lists of any length, sent in batches so that memory stays flat.

use std::marker::PhantomData;
use std::sync::Arc;

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::web::Bytes;
use doorward_domain::{Doorward, Error, Fault, Page, Result, Window};
use futures_util::stream::{self, LocalBoxStream, Stream, StreamExt, TryStreamExt};
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::App;
use crate::{Context, Operation, Reply};

const BATCH: u32 = 1000;

pub struct Batches<T>(LocalBoxStream<'static, Result<Vec<T>>>);

impl<T: Send + 'static> Batches<T> {
    /// Reads the first batch at once, while a failure can still choose the status. A later one
    /// breaks the connection, so that a client never takes part of the list for all of it.
    pub async fn start(
        app: &App,
        read: impl Fn(&Doorward, Window) -> Result<Page<T>> + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::of_size(app, BATCH, read).await
    }

    /// Like [`Batches::start`], for items so large that fewer must be held at a time.
    pub async fn of_size(
        app: &App,
        size: u32,
        read: impl Fn(&Doorward, Window) -> Result<Page<T>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let app = app.clone();
        let read = Arc::new(read);
        let read_after = move |cursor| {
            let app = app.clone();
            let read = read.clone();
            async move { app.run(move |doorward| read(doorward, Window::batch(cursor, size))).await }
        };
        let first = read_after(None).await?;
        let rest = stream::try_unfold(first.next, move |cursor| {
            let page = cursor.is_some().then(|| read_after(cursor));
            async move {
                let Some(page) = page else { return Ok(None) };
                let page = page
                    .await
                    .inspect_err(|error| tracing::error!(%error, "a streamed list broke off"))?;
                Ok(Some((page.items, page.next)))
            }
        });
        Ok(Self(stream::iter([Ok(first.items)]).chain(rest).boxed_local()))
    }

    /// The bytes of `head`, of each item as `write` gives it with its index, and of `tail`, which
    /// is given the number of items.
    pub fn encode(
        self,
        head: Bytes,
        write: impl Fn(&mut Vec<u8>, usize, &T) -> Result<(), Fault> + 'static,
        tail: fn(usize) -> String,
    ) -> impl Stream<Item = Result<Bytes, Error>> {
        let mut count = 0;
        let batches = self.0.map_ok(Some).chain(stream::iter([Ok(None)]));
        let body = batches.map(move |batch| {
            let Some(batch) = batch? else { return Ok(tail(count).into()) };
            let mut bytes = Vec::new();
            for item in &batch {
                write(&mut bytes, count, item)?;
                count += 1;
            }
            Ok(bytes.into())
        });
        // An empty chunk would mark the end of the response.
        stream::iter([Ok(head)])
            .chain(body)
            .try_filter(|bytes| std::future::ready(!bytes.is_empty()))
    }
}

/// A streamed JSON document whose shape is `Shape`.
pub struct Streamed<Shape>(HttpResponse, PhantomData<Shape>);

impl<Shape> Streamed<Shape> {
    /// Writes the items with commas between them; `head` and `tail` open and close the array.
    pub fn new<T: Serialize + Send + 'static>(
        head: &'static str,
        items: Batches<T>,
        tail: fn(usize) -> String,
    ) -> Self {
        let write = |bytes: &mut Vec<u8>, index, item: &T| {
            bytes.extend((index > 0).then_some(b','));
            serde_json::to_writer(bytes, item).map_err(Fault::new)
        };
        let body = items.encode(Bytes::from_static(head.as_bytes()), write, tail);
        Self(HttpResponse::Ok().content_type("application/json").streaming(body), PhantomData)
    }
}

impl<Shape: ToSchema + 'static> Reply for Streamed<Shape> {
    fn into_response(self, _: &Context) -> HttpResponse {
        self.0
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json::<Shape>(StatusCode::OK);
    }
}
