//! The shipped files themselves, with only their ports changed, in the real proxies and in front of
//! an Express application.

/// Runs each named `fn(Site)` as a test behind each of the listed files.
macro_rules! behind {
    ($files:tt: $($test:ident),+ $(,)?) => {
        $(behind!(@one $test $files);)+
    };
    (@one $test:ident [$($name:ident = $file:literal),+]) => {
        mod $test {$(
            #[test]
            #[ignore = "needs the proxy, Chromium and the npm tools"]
            fn $name() {
                super::$test(super::Site::behind($file));
            }
        )+}
    };
}

macro_rules! behind_each_proxy {
    ($($test:ident),+ $(,)?) => {
        behind!([nginx = "config/nginx.conf", caddy = "config/Caddyfile", traefik = "config/traefik.yml"]: $($test),+);
    };
}

mod journeys;
mod printed;
mod released;
mod requests;
mod site;
