// oidc-provider with its in-memory store, set up to do the work that Doorward does.
// Its port is the first argument. `POST /grant` answers with the tokens of a new sign-in.

import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const port = Number(process.argv[2]);
const scope = "openid email";
const keys = [generateKeyPairSync("rsa", { modulusLength: 2048 }), generateKeyPairSync("ec", { namedCurve: "P-256" })];

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    {
      client_id: "bench",
      client_secret: "secret",
      token_endpoint_auth_method: "client_secret_post",
      redirect_uris: ["https://app.example.com/callback"],
      grant_types: ["authorization_code", "refresh_token", "client_credentials"],
    },
  ],
  jwks: { keys: keys.map((pair) => pair.privateKey.export({ format: "jwk" })) },
  routes: { token: "/oauth/token", userinfo: "/oauth/userinfo", introspection: "/oauth/introspect" },
  claims: { email: ["email", "email_verified"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: "ann@example.com", email_verified: true }) }),
  rotateRefreshToken: true,
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: { enabled: true },
    // It signs an access token only for a resource, and introspects only those that it has not signed.
    resourceIndicators: {
      defaultResource: () => "https://api.example.com",
      getResourceServerInfo: () => ({ scope: "", accessTokenFormat: "jwt", jwt: { sign: { alg: "ES256" } } }),
    },
  },
});

async function signIn() {
  const client = await provider.Client.find("bench");
  if (!client) throw new Error("the client is missing");
  const grant = new provider.Grant({ accountId: "ann", clientId: "bench" });
  grant.addOIDCScope(scope);
  const fields = { accountId: "ann", client, grantId: await grant.save(), gty: "authorization_code", scope };
  return {
    access_token: await new provider.AccessToken(fields).save(),
    refresh_token: await new provider.RefreshToken(fields).save(),
  };
}

const serve = provider.callback();
createServer(async (request, response) => {
  if (request.url === "/grant") response.end(JSON.stringify(await signIn()));
  else serve(request, response);
}).listen(port, "127.0.0.1");
