import { PASSWORD } from "@/testing/population";
import type { Server, Site } from "./bench";
import { type Probe, toProbe } from "./load";

/** One sign-in each for `count` people who have no session. */
export async function prepareSignIns(site: Site, { url }: Server, count: number): Promise<Probe[]> {
  const people = await site.people(count);
  await site.sql.query(
    "UPDATE browser_sessions SET ended_at = utc_timestamp(3), end_reason = 'logout' WHERE id IN (?)",
    [people.map(({ number }) => number)],
  );
  return people.map(({ email }) =>
    toProbe("/api/trpc/auth.login", { origin: url }, '"signed_in"', { email, password: PASSWORD }),
  );
}
