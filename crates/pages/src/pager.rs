use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::{Page, Window};
use doorward_texts::{Text, text};

use crate::browser::Browser;
use crate::filters;

const PAGE_SIZE: u32 = 25;

#[derive(Template)]
#[template(path = "pager.html")]
pub(crate) struct Pager {
    number: u32,
    pages: u64,
    total: u64,
    previous: Option<String>,
    next: Option<String>,
}

impl HtmlSafe for Pager {}

impl Pager {
    pub(crate) fn window(browser: &Browser) -> Window {
        Window::page(number(browser), PAGE_SIZE)
    }

    pub(crate) fn new<T>(browser: &Browser, page: &Page<T>) -> Self {
        let number = number(browser);
        let total = page.total.unwrap_or(0);
        let link = |number: u32| {
            format!("{}?{}", browser.path, query_with(browser, "page", &number.to_string()))
        };
        Self {
            number,
            pages: total.div_ceil(PAGE_SIZE.into()),
            total,
            previous: (number > 1).then(|| link(number - 1)),
            next: page.next.map(|_| link(number.saturating_add(1))),
        }
    }

    fn length(&self) -> Text {
        text!("pager-total", total = self.total)
    }

    fn place(&self) -> Text {
        text!("pager-place", number = self.number, pages = self.pages)
    }
}

/// The page's filters, and one more parameter.
pub(crate) fn query_with(browser: &Browser, name: &str, value: &str) -> String {
    let filters = browser.query.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let filters =
        filters.filter(|(own, value)| ![name, "page", "done"].contains(own) && !value.is_empty());
    serde_urlencoded::to_string(Vec::from_iter(filters.chain([(name, value)]))).unwrap_or_default()
}

fn number(browser: &Browser) -> u32 {
    browser.query.get("page").parse().unwrap_or(1).max(1)
}
