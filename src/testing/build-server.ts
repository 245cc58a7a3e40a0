import { ensureServerBuilt } from "../../scripts/lib/build.js";

/** A global set-up, so that tests which run `portero` as a process never meet a stale build. */
export default async function buildServer(): Promise<void> {
  await ensureServerBuilt();
}
