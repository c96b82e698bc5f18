use doorward_domain::{Invalid, Window, parse_fields};
use doorward_web::{Context, Failure, Input, Operation, Outcome, Query, bounded};
use serde::Deserialize;
use utoipa::IntoParams;

/// The page that a request asks for: `DEFAULT` items, or as many as it says up to `MOST`.
pub(super) struct Paging<const DEFAULT: u32, const MOST: u32>(pub(super) Window);

/// For the lists in the contract.
pub(super) type ByTens = Paging<10, 1000>;
/// For short lists, which a client expects whole.
pub(super) type ByHundreds = Paging<100, 100>;

#[derive(Deserialize, IntoParams)]
struct Parameters {
    #[param(minimum = 1, default = 1)]
    page: Option<i64>,
    #[param(minimum = 1)]
    limit: Option<i64>,
    /// From the `Link` header of the previous page. Unlike `page`, it is as fast late as early.
    cursor: Option<i64>,
}

impl Parameters {
    fn window(&self, default_limit: u32, most: u32) -> Result<Window, Invalid> {
        parse_fields! {
            page = bounded(self.page.unwrap_or(1), 1, u32::MAX),
            limit = bounded(self.limit.unwrap_or(default_limit.into()), 1, most),
        }
        Ok(Window { after: self.cursor, ..Window::page(page, limit) })
    }
}

impl<const DEFAULT: u32, const MOST: u32> Input for Paging<DEFAULT, MOST> {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let Query(parameters) = Query::<Parameters>::take(context).await?;
        parameters.window(DEFAULT, MOST).map(Self).map_err(Failure::in_query)
    }

    fn describe(operation: &mut Operation) {
        Query::<Parameters>::describe(operation);
        for limit in operation.parameters.iter_mut().filter(|each| each["name"] == "limit") {
            limit["schema"]["maximum"] = MOST.into();
        }
    }
}
