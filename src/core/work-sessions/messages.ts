import { randomUUID } from "node:crypto";
import type { Page, PageRequest } from "@/contract/paging";
import type { NewMessage } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { workMessages } from "@/platform/db/schema/work-sessions";
import { deleteEntry, type Entry, listEntries } from "./entries";
import { ROW_BYTES, reserveSpace, textBytes } from "./quota";
import type { Scope } from "./scope";
import { changeWorkSession } from "./work-sessions";

export type Message = Entry<typeof workMessages>;

export function listMessages(
  core: Core,
  scope: Scope,
  request: PageRequest,
): Promise<Page<Message>> {
  return listEntries(core, scope, workMessages, request);
}

export async function addMessage(
  core: Core,
  scope: Scope,
  { role, text, at = core.clock.now() }: NewMessage,
): Promise<Message> {
  await reserveSpace(core, scope.userId, ROW_BYTES.entry + textBytes(text));
  return changeWorkSession(core, scope, async (tx) => {
    const message = { id: randomUUID(), at, role, text };
    await tx.db.insert(workMessages).values({ ...message, ...scope });
    return message;
  });
}

export function deleteMessage(core: Core, scope: Scope, messageId: string): Promise<void> {
  return deleteEntry(core, scope, workMessages, messageId);
}
