import { randomUUID } from "node:crypto";
import type { Page, PageRequest } from "@/contract/paging";
import type { NewMarker } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { workMarkers } from "@/platform/db/schema/work-sessions";
import { deleteEntry, type Entry, listEntries } from "./entries";
import { ROW_BYTES, reserveSpace } from "./quota";
import type { Scope } from "./scope";
import { changeWorkSession } from "./work-sessions";

export type Marker = Entry<typeof workMarkers>;

export function listMarkers(core: Core, scope: Scope, request: PageRequest): Promise<Page<Marker>> {
  return listEntries(core, scope, workMarkers, request);
}

export async function addMarker(
  core: Core,
  scope: Scope,
  { label, at = core.clock.now() }: NewMarker,
): Promise<Marker> {
  await reserveSpace(core, scope.userId, ROW_BYTES.entry);
  return changeWorkSession(core, scope, async (tx) => {
    const marker = { id: randomUUID(), at, label };
    await tx.db.insert(workMarkers).values({ ...marker, ...scope });
    return marker;
  });
}

export function deleteMarker(core: Core, scope: Scope, markerId: string): Promise<void> {
  return deleteEntry(core, scope, workMarkers, markerId);
}
