import { z } from "zod";
import { userFilterSchema } from "@/contract/admin-users";
import { invalidField, Refusal } from "@/contract/reasons";
import {
  type RosterEvent,
  rosterImportSchema,
  rosterPreviewSchema,
  separatorSchema,
} from "@/contract/roster";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import { importRoster } from "@/core/roster/import-roster";
import { previewRoster } from "@/core/roster/preview";
import { readRoster } from "@/core/roster/read-roster";
import { exportUsers, writeInvitationSheet } from "@/core/roster/sheets";
import { MINUTE_MS } from "@/platform/clock";
import { requireBrowserSession } from "@/server/authenticate";
import { assertOwnOrigin, readBody } from "@/server/body";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { sendData, sendDownload } from "@/server/respond";

const UPLOAD_LIMITS = { maxBytes: MAX_ROSTER_BYTES, timeoutMs: 2 * MINUTE_MS };

const exportQuerySchema = userFilterSchema.extend({
  active: z.stringbool().optional(),
  expired: z.stringbool().optional(),
  thorough: z.stringbool().optional(),
  separator: separatorSchema,
});

/** The body is the file itself, so the options travel as JSON in the query. */
function readOptions<Value>({ url }: HttpContext, schema: z.ZodType<Value>): Value {
  let json: unknown;
  try {
    json = JSON.parse(url.searchParams.get("options") ?? "{}");
  } catch {
    throw invalidField("options", "invalid_json");
  }
  return schema.parse(json);
}

function sendEvent({ response }: HttpContext, event: RosterEvent): void {
  if (!response.headersSent) {
    response.writeHead(200, { "content-type": "application/x-ndjson", "x-accel-buffering": "no" });
  }
  response.write(`${JSON.stringify(event)}\n`);
}

export async function previewRosterFile(http: HttpContext): Promise<void> {
  await requireBrowserSession(http, { admin: true });
  assertOwnOrigin(http);
  const options = readOptions(http, rosterPreviewSchema);
  const roster = await readRoster(await readBody(http, UPLOAD_LIMITS), options);
  sendData(http, await previewRoster(http.core, roster, options));
}

/** Imports the body, and streams progress in the response, so no other node needs to know of it. */
export async function importRosterFile(http: HttpContext): Promise<void> {
  const { core, client, response } = http;
  const connection = new AbortController();
  response.once("close", () => connection.abort(new Refusal("request_timeout")));
  await requireBrowserSession(http, { admin: true, recentProof: true });
  assertOwnOrigin(http);
  const options = readOptions(http, rosterImportSchema);
  const roster = await readRoster(await readBody(http, UPLOAD_LIMITS), options);
  // An upload can take minutes, and the admin's access may have ended meanwhile.
  const { user } = await requireBrowserSession(http, { admin: true });

  try {
    const { summary, invitations } = await importRoster(core, { user, client }, roster, {
      ...options,
      signal: connection.signal,
      onProgress: (done) =>
        sendEvent(http, { type: "progress", done, total: roster.people.length }),
    });
    if (invitations.length > 0) {
      for await (const text of writeInvitationSheet(invitations, options.separator)) {
        sendEvent(http, { type: "sheet", text });
      }
    }
    sendEvent(http, { type: "done", summary });
  } catch (error) {
    if (!response.headersSent) throw error;
    const refusal = toRefusal(error);
    recordRefusal(http, refusal, error);
    sendEvent(http, {
      type: "failed",
      error: { reason: refusal.reason, details: refusal.details },
    });
  }
  response.end();
}

export async function exportRoster(http: HttpContext): Promise<void> {
  const { core, client, url } = http;
  const { user } = await requireBrowserSession(http, { admin: true });
  const { separator, ...filter } = exportQuerySchema.parse(Object.fromEntries(url.searchParams));
  const name = `portero-users-${core.clock.now().toISOString().slice(0, 10)}.csv`;
  const chunks = exportUsers(core, { user, client }, filter, separator);
  await sendDownload(http, { name, type: "text/csv; charset=utf-8" }, chunks);
}
