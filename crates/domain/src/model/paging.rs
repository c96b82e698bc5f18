/// Which part of an ordered list to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    /// The [`Page::next`] of the previous page. Unlike `skip`, it costs the same on every page.
    pub after: Option<i64>,
    pub skip: u64,
    pub limit: u32,
    /// Whether to fill in [`Page::total`].
    pub counted: bool,
}

impl Window {
    pub const ALL: Self = Self::batch(None, u32::MAX);

    /// Page `number`, counted from 1.
    pub const fn page(number: u32, size: u32) -> Self {
        let skip = number.saturating_sub(1) as u64 * size as u64;
        Self { after: None, skip, limit: size, counted: true }
    }

    /// One step of a walk through a whole list.
    pub const fn batch(after: Option<i64>, limit: u32) -> Self {
        Self { after, skip: 0, limit, counted: false }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// The cursor of the next page, if there is one.
    pub next: Option<i64>,
    /// The length of the whole list, if the window asked for it.
    pub total: Option<u64>,
}

impl<T> Page<T> {
    /// Makes a page of `rows`, which were read with a limit one above the window's: the extra row
    /// shows that there is a next page.
    pub fn of(
        mut rows: Vec<T>,
        window: Window,
        total: Option<u64>,
        cursor: impl Fn(&T) -> i64,
    ) -> Self {
        let more = rows.len() > window.limit as usize;
        rows.truncate(window.limit as usize);
        Self { next: rows.last().filter(|_| more).map(cursor), items: rows, total }
    }

    /// Cuts a page out of a short list that is already in memory, in ascending cursor order.
    pub(crate) fn cut(all: Vec<T>, window: Window, cursor: impl Fn(&T) -> i64) -> Self {
        let total = window.counted.then_some(all.len() as u64);
        let rows = all.into_iter().filter(|item| window.after.is_none_or(|at| cursor(item) > at));
        Self::of(rows.skip(window.skip as usize).collect(), window, total, &cursor)
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        let items = self.items.into_iter().map(convert).collect();
        Page { items, next: self.next, total: self.total }
    }
}
