import { MAX_PATH_RULES } from "@/contract/limits";
import { pathRulesSchema } from "@/contract/path-rules";
import { registerApp } from "@/core/apps/registry";
import { randomSecret, sha256 } from "@/platform/crypto";
import { appPasses } from "@/platform/db/schema/apps";
import type { Person } from "@/testing/population";
import type { Bench, Site } from "../lib/bench";
import { type Probe, toProbe } from "../lib/load";
import { figure, type Row } from "../lib/report";
import { CREDENTIALS, describeSpeed, takeTurns, toContender } from "../lib/turns";

const ORIGIN = "http://exam.example.org";
const FEW_RULES = 5;
/** The machine's speed drifts by more than the difference sought, so the turns are many and short. */
const TURNS = { rounds: 41, seconds: 0.5 };

/** Registers an app, lets everyone into it, and returns their checks of a path under its last rule. */
async function enterApp({ core }: Site, people: Person[], ruleCount: number): Promise<Probe[]> {
  const pathRules = pathRulesSchema.parse(
    Array.from({ length: ruleCount }, (_, index) =>
      index + 1 < ruleCount
        ? { path: `/courses/part-${index}`, access: "admins" }
        : { path: "/courses/algebra", access: "users" },
    ),
  );
  const details = { name: `${ruleCount} rules`, origins: [ORIGIN], acceptsTokens: false };
  const { app } = await registerApp(core, {}, { ...details, pathRules });
  const holders = people.map((person) => ({ ...person, secret: randomSecret() }));
  await core.db.insert(appPasses).values(
    holders.map(({ number, secret }) => ({
      appId: app.id,
      origin: ORIGIN,
      sessionId: number,
      sessionVersion: 1,
      challenge: sha256(secret),
      cookieHash: sha256(secret),
    })),
  );
  return holders.map(({ number, email, secret }) => {
    const headers = {
      cookie: `portero_app_${app.id}=${secret}`,
      "x-forwarded-uri": `/courses/algebra/marks/${number}?term=2`,
    };
    return toProbe(`/auth/verify?app=${app.id}`, headers, `"${email}"`);
  });
}

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const [server, people] = [await site.start({ pages: false }), await site.people(CREDENTIALS)];
  const withRules = async (count: number) =>
    toContender(server, await enterApp(site, people, count));
  const [none, few, most] = await takeTurns(
    bench,
    [await withRules(0), await withRules(FEW_RULES), await withRules(MAX_PATH_RULES)],
    TURNS,
  );
  return [
    { measure: "`/auth/verify` by an app's cookie", result: describeSpeed(none) },
    ...[
      { count: FEW_RULES, speed: few },
      { count: MAX_PATH_RULES, speed: most },
    ].map(({ count, speed }) => ({
      measure: `The same with ${count} path rules`,
      result: `${figure((100 * speed.rate) / none.rate)}%: ${describeSpeed(speed)}`,
    })),
  ];
}
