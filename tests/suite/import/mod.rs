mod bad_rows;
mod files;
mod hashes;
mod packing;
mod sources;
mod standing;
mod template;
mod uploads;

use crate::harness::Installation;

/// bcrypt, at the lowest cost, of `Old-password-1`.
const HASH: &str = "$2b$04$/2mjj0vSQOT.OQcylmFEl.OmugcrC54JWkcq2nmJGUNpNMn6b.Wmq";
const OLD_PASSWORD: &str = "Old-password-1";
const LEGACY_SECRET: &str = "the-secret-key-of-the-old-server-0123";
const KEY: &str = "pk_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA";
/// HMAC-SHA-256 of `KEY` under `LEGACY_SECRET`.
const KEY_DIGEST: &str = "649ffd84efeacd7de39ab72127936dec86bb2f6443dd68f9d4869b5dc1ce9e3b";

fn write_template_export(home: &Installation) {
    home.write(
        "users.csv",
        format!(
            "id,email,password,first_name,last_name,role,banned,verified,shoe_size\n\
             1,boss@example.com,{HASH},Big,Boss,admin,f,t,44\n\
             2,Zoe@Example.com,{HASH},Zoë,\"O'Neil, Jr.\",user,f,t,38\n\
             5,banned@example.com,{HASH},B,B,user,t,t,\n\
             9,unverified@example.com,{HASH},U,U,user,f,f,\n"
        ),
    );
    home.write(
        "keys.csv",
        format!(
            "id,user_id,key,name,created_at,is_active,scopes,last_used_at\n\
             5d989d93-d117-4ff9-bbe0-df574a92c000,1,{KEY_DIGEST},old key,2026-01-02 03:04:05.678+01,t,\"{{read,\"\"a b\"\"}}\",\n"
        ),
    );
}
