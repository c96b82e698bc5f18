//! Checks and logins beside another build of Doorward, to see what a change costs.

use std::path::Path;

use anyhow::Result;

use crate::doorward::{Doorward, EMAIL, login_request};
use crate::load::Work;
use crate::process::Server;
use crate::{Options, requests, rounds};

pub(crate) async fn run(options: &Options, other_program: &Path) -> Result<()> {
    rounds::table("This build", "The other");
    for (engine, postgres) in options.engines() {
        let own_home = Doorward::install(postgres, &[])?;
        let other_home = Doorward::install_program(other_program.canonicalize()?, postgres, &[])?;
        let own = own_home.start()?;
        let other = other_home.start()?;
        for ((name, own_work), (_, other_work)) in
            works(&own).await?.iter().zip(works(&other).await?)
        {
            let name = format!("{engine}, {name}");
            rounds::compare(options, &name, (own.port, own_work), (other.port, &other_work))
                .await?;
        }
    }
    Ok(())
}

async fn works(server: &Server) -> Result<Vec<(&'static str, Work)>> {
    let mut works = requests::works(server).await?;
    works.retain(|(name, _)| name.starts_with("`check`"));
    works.push(("login", Work::one(login_request(EMAIL), "access_token")));
    Ok(works)
}
