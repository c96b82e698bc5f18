//! Encrypted secrets, recovery codes and the public halves of signing keys.

use diesel::prelude::*;
use doorward_domain::accounts::AccountId;
use doorward_domain::second_factor::RecoveryCodeStore;
use doorward_domain::secrets::{Ciphertext, Digest, SecretStore};
use doorward_domain::storage::Stored;
use doorward_domain::tokens::{PublicKey, SigningKey, SigningKeyStore};

use crate::schema::{recovery_codes, secrets, signing_keys};
use crate::unit::Unit;
use crate::values::{micros, time};

impl SecretStore for Unit {
    fn get(&self, name: &str) -> Stored<Option<Ciphertext>> {
        let value = secrets::table.find(name).select(secrets::ciphertext);
        Ok(query!(self, |conn| value.first(conn).optional())?.map(Ciphertext::from_stored))
    }

    fn put(&self, name: &str, owner: Option<AccountId>, value: &Ciphertext) -> Stored<()> {
        let value = secrets::ciphertext.eq(value.as_str());
        let row = (secrets::name.eq(name), secrets::account_id.eq(owner.map(|id| id.0)), value);
        query!(self, |conn| {
            let insert = diesel::insert_into(secrets::table).values(row);
            insert.on_conflict(secrets::name).do_update().set(value).execute(conn)
        })
        .map(drop)
    }

    fn replace(&self, name: &str, old: &Ciphertext, new: &Ciphertext) -> Stored<()> {
        let unchanged = secrets::table.find(name).filter(secrets::ciphertext.eq(old.as_str()));
        query!(self, |conn| diesel::update(unchanged)
            .set(secrets::ciphertext.eq(new.as_str()))
            .execute(conn))
        .map(drop)
    }

    fn delete(&self, name: &str) -> Stored<()> {
        query!(self, |conn| diesel::delete(secrets::table.find(name)).execute(conn)).map(drop)
    }

    fn after(&self, name: &str, limit: u32) -> Stored<Vec<(String, Ciphertext)>> {
        let next = (secrets::table.filter(secrets::name.gt(name)))
            .order(secrets::name)
            .limit(limit.into())
            .select((secrets::name, secrets::ciphertext));
        let rows: Vec<(String, String)> = query!(self, |conn| next.load(conn))?;
        Ok(rows.into_iter().map(|(name, value)| (name, Ciphertext::from_stored(value))).collect())
    }
}

impl RecoveryCodeStore for Unit {
    fn replace_all(&self, account: AccountId, codes: &[Digest]) -> Stored<()> {
        let owner = recovery_codes::account_id.eq(account.0);
        query!(self, |conn| diesel::delete(recovery_codes::table.filter(owner)).execute(conn))?;
        for code in codes {
            let row = (owner, recovery_codes::digest.eq(code.as_str()));
            query!(self, |conn| diesel::insert_into(recovery_codes::table)
                .values(row)
                .execute(conn))?;
        }
        Ok(())
    }

    fn spend(&self, account: AccountId, code: &Digest) -> Stored<bool> {
        let it = recovery_codes::table.find((account.0, code.as_str()));
        Ok(query!(self, |conn| diesel::delete(it).execute(conn))? > 0)
    }
}

impl SigningKeyStore for Unit {
    fn all(&self) -> Stored<Vec<SigningKey>> {
        let ordered = signing_keys::table.order((signing_keys::signs_from, signing_keys::kid));
        let rows = query!(self, |conn| ordered.load(conn))?;
        let key = |(kid, x, y, from)| SigningKey {
            public: PublicKey { kid, x, y },
            signs_from: time(from),
        };
        Ok(rows.into_iter().map(key).collect())
    }

    fn insert(&self, SigningKey { public, signs_from }: &SigningKey) -> Stored<()> {
        let row = (
            signing_keys::kid.eq(&public.kid),
            signing_keys::x.eq(&public.x),
            signing_keys::y.eq(&public.y),
            signing_keys::signs_from.eq(micros(*signs_from)),
        );
        query!(self, |conn| diesel::insert_into(signing_keys::table).values(row).execute(conn))
            .map(drop)
    }

    fn delete(&self, kid: &str) -> Stored<()> {
        query!(self, |conn| diesel::delete(signing_keys::table.find(kid)).execute(conn)).map(drop)
    }
}
