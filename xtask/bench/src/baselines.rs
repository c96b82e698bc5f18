//! The two baselines that this program runs itself, as children on the server's core.

use std::env;
use std::hint::black_box;
use std::process::Stdio;
use std::time::{Duration, Instant};

use actix_web::{App, HttpResponse, HttpServer, web};
use anyhow::{Result, anyhow};
use argon2::{Argon2, Block};

use crate::process::{Server, on_server_core};

const FLOOR: &str = "--be-the-floor";
const HASHER: &str = "--be-the-hasher";
pub(crate) const FLOOR_BODY: &str =
    r#"{"email":"ann@example.com","first_name":"Ann","last_name":"Example"}"#;

pub(crate) fn run_if_asked() -> Option<Result<()>> {
    let number = env::args().nth(2)?.parse::<u16>().ok()?;
    match env::args().nth(1)?.as_str() {
        FLOOR => Some(serve_constant(number)),
        HASHER => Some(hash_for(Duration::from_secs(number.into()))),
        _ => None,
    }
}

pub(crate) fn start_floor() -> Result<Server> {
    let program = env::current_exe()?;
    Server::start(|port| {
        let mut command = on_server_core(program);
        command.args([FLOOR, &port.to_string()]);
        command
    })
}

pub(crate) fn hashes_per_second(duration: Duration) -> Result<f64> {
    let mut command = on_server_core(env::current_exe()?);
    let output =
        command.args([HASHER, &duration.as_secs().to_string()]).stdout(Stdio::piped()).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

fn serve_constant(port: u16) -> Result<()> {
    let app = || {
        App::new().route(
            "/",
            web::get()
                .to(async || HttpResponse::Ok().content_type("application/json").body(FLOOR_BODY)),
        )
    };
    let server = HttpServer::new(app).workers(1).bind(("127.0.0.1", port))?;
    Ok(actix_web::rt::System::new().block_on(async { server.run().await })?)
}

/// Argon2id at its default costs, which are Doorward's, and at its fastest: in memory that is reused.
fn hash_for(duration: Duration) -> Result<()> {
    let argon2 = Argon2::default();
    let mut memory = vec![Block::new(); argon2.params().block_count()];
    let mut output = [0; 32];
    let started = Instant::now();
    let mut count = 0;
    while started.elapsed() < duration {
        (argon2.hash_password_into_with_memory(
            black_box(b"password"),
            &[7; 16],
            &mut output,
            &mut memory,
        ))
        .map_err(|error| anyhow!(error))?;
        black_box(output);
        count += 1;
    }
    println!("{}", f64::from(count) / started.elapsed().as_secs_f64());
    Ok(())
}
