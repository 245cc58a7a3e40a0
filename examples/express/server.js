// Signs in through Portero, and hears of a session's end by back-channel logout.
import express from "express";
import { auth } from "express-openid-connect";
import { LRUCache } from "lru-cache";

const { ISSUER, CLIENT_ID, CLIENT_SECRET, BASE_URL, PORT, COOKIE_SECRET } = process.env;
const SESSION_SECONDS = 12 * 60 * 60;

// Sessions and logouts are kept in one store, so a restart that forgets a logout forgets its
// session too. With several processes, use a shared express-session store such as connect-redis.
const entries = new LRUCache({ ttl: SESSION_SECONDS * 1000, ttlAutopurge: true });
const store = {
  get: async (key) => entries.get(key),
  set: async (key, value) => void entries.set(key, value),
  destroy: async (key) => void entries.delete(key),
};

const app = express();

// Adds /login, /callback, /logout and /backchannel-logout, and requires a sign-in everywhere else.
app.use(
  auth({
    issuerBaseURL: ISSUER,
    clientID: CLIENT_ID,
    clientSecret: CLIENT_SECRET,
    baseURL: BASE_URL,
    secret: COOKIE_SECRET,
    // The library's default is the implicit flow, which Portero does not offer.
    authorizationParams: { response_type: "code", scope: "openid profile" },
    session: { store, absoluteDuration: SESSION_SECONDS },
    backchannelLogout: true,
    // /logout ends Portero's session too.
    idpLogout: true,
  }),
);

app.get("/", (request, response) => {
  response.set("cache-control", "no-store").type("text");
  response.send(`Signed in as ${request.oidc.user.name}\n\nOpen /logout to sign out.\n`);
});

app.listen(Number(PORT), "localhost", (error) => {
  if (error) throw error;
  console.log(`Ready at ${BASE_URL}`);
});
