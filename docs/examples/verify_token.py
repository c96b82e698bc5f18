"""Verifies a Doorward access token offline, and prints its account's UUID.

pip install 'pyjwt[crypto]'
python verify_token.py http://127.0.0.1:8000 "$TOKEN"
"""

import sys
from typing import Any

import jwt


def verify(keys: jwt.PyJWKClient, token: str) -> dict[str, Any]:
    key = keys.get_signing_key_from_jwt(token)
    return jwt.decode(token, key, algorithms=["ES256"], audience="doorward", issuer="doorward")


if __name__ == "__main__":
    base_url, token = sys.argv[1:]
    # Keep one client: it caches the keys.
    keys = jwt.PyJWKClient(f"{base_url}/.well-known/jwks.json")
    print(verify(keys, token)["sub"])
