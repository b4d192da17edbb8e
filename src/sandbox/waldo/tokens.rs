//! Bearer tokens. They are signed rather than stored, as every reply brings a new one.

use std::time::Duration;

use crate::{Secret, runtime::auth::hmac::sign, sandbox::now};

pub(super) struct Tokens {
    key: Secret,
    issued: u64,
}

impl Default for Tokens {
    fn default() -> Self {
        Self { key: fastrand::u128(..).to_string().into(), issued: 0 }
    }
}

impl Tokens {
    fn signed(&self, claims: &str) -> String {
        format!("sandbox.{claims}.{}", sign(&self.key, &[claims.as_bytes()]).unwrap_or_default())
    }

    pub fn issue(&mut self) -> String {
        self.issued += 1;
        self.signed(&format!("{}-{}", now().timestamp(), self.issued))
    }

    pub fn is_live(&self, token: &str, lifetime: Duration) -> bool {
        let Some(claims) = token.split('.').nth(1).filter(|claims| self.signed(claims) == token)
        else {
            return false;
        };
        let issued_at = claims.split('-').next().and_then(|seconds| seconds.parse::<i64>().ok());
        issued_at
            .is_some_and(|issued_at| now().timestamp().abs_diff(issued_at) < lifetime.as_secs())
    }

    pub fn expire_all(&mut self) {
        *self = Self::default();
    }
}
