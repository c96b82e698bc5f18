mod check;
mod proxies;
