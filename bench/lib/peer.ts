import { createHash, createHmac } from "node:crypto";
import { selectRows } from "@/platform/db/connect";
import { CLIENT_IP, emailSql, insertSeries, nameSql, USER_AGENT } from "@/testing/population";
import { type Bench, USERS } from "./bench";
import { byCookie } from "./load";
import { fillInBulk, spread } from "./seed";
import { startServerFile } from "./server";
import { type Contender, CREDENTIALS, toContender } from "./turns";

const SECRET = "Zq8xN2vK7pLw4RtY9bHc3MfD6gJs1AeU5oXi0WnB";
const PATH = "/api/auth/get-session";

function cookieOf(number: number): string {
  const token = createHash("md5").update(`token-${number}`).digest("hex");
  const signature = createHmac("sha256", SECRET).update(token).digest("base64");
  return `better-auth.session_token=${encodeURIComponent(`${token}.${signature}`)}`;
}

/** Better Auth's `get-session`, over as many users and sessions as Portero has. */
export async function startPeer(bench: Bench, { cookieCache = false } = {}): Promise<Contender> {
  const { url, sql } = await bench.openDatabase("peer");
  const env = { DATABASE_URL: url, SECRET, COOKIE_CACHE: String(cookieCache) };
  const server = await startServerFile(bench, "better-auth.js", env);
  const times = { createdAt: "utc_timestamp(3)", updatedAt: "utc_timestamp(3)" };
  await fillInBulk(sql, "Better Auth's users and sessions", async () => {
    await insertSeries(sql, "user", USERS, {
      id: "md5(seq)",
      name: nameSql("seq"),
      email: emailSql("seq"),
      emailVerified: "true",
      ...times,
    });
    await insertSeries(sql, "session", USERS, {
      id: "md5(concat('session-', seq))",
      token: "md5(concat('token-', seq))",
      userId: "md5(seq)",
      ipAddress: sql.escape(CLIENT_IP),
      userAgent: sql.escape(USER_AGENT),
      // Far enough ahead that no request has to write a renewal.
      expiresAt: "utc_timestamp(3) + interval 1 year",
      ...times,
    });
  });

  const rows = await selectRows<{ seq: number; email: string }>(
    sql,
    `SELECT seq, ${emailSql("seq")} email FROM seq_1_to_${USERS} WHERE seq IN (?)`,
    [spread(USERS, 0, CREDENTIALS)],
  );
  const people = rows.map(({ seq, email }) => ({ email, cookie: cookieOf(seq) }));
  for (const person of cookieCache ? people : []) {
    const response = await fetch(server.url + PATH, { headers: { cookie: person.cookie } });
    await response.arrayBuffer();
    const cached = response.headers.getSetCookie().find((line) => line.includes("session_data"));
    if (!cached) throw new Error("Better Auth set no cache cookie.");
    person.cookie += `; ${cached.split(";")[0]}`;
  }
  return toContender(server, byCookie(PATH, people));
}
