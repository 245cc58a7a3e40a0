import { type Finding, ok, warning } from "./finding";

/** When security fixes end, by Node's release schedule. */
function endOfLife(major: number): Date {
  const releaseYear = 2013 + Math.ceil(major / 2);
  const isShortLived = major % 2 === 1 && major < 27;
  return new Date(isShortLived ? `${releaseYear}-06-01` : `${releaseYear + 3}-04-30`);
}

export function checkNode(version: string, now: Date): Finding {
  const end = endOfLife(Number.parseInt(version, 10));
  if (now <= end) return ok("node", `Node ${version}.`);
  return warning(
    "node",
    `Node ${version} works, but has had no security fixes since ${end.toISOString().slice(0, 10)}: install the current LTS release from nodejs.org.`,
  );
}
