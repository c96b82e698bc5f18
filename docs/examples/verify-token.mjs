// Verifies a Doorward access token offline, and prints its account's UUID.
//
//   npm install jose
//   node verify-token.mjs http://127.0.0.1:8000 "$TOKEN"

import { createRemoteJWKSet, jwtVerify } from "jose";

const [baseUrl, token] = process.argv.slice(2);
// Keep one key set: it caches the keys.
const keys = createRemoteJWKSet(new URL(`${baseUrl}/.well-known/jwks.json`));

const { payload } = await jwtVerify(token, keys, {
  algorithms: ["ES256"],
  audience: "doorward",
  issuer: "doorward",
});
console.log(payload.sub);
