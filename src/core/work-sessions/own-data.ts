import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { listAlerts } from "./alerts";
import { listMarkers } from "./markers";
import { listMessages } from "./messages";
import { listMetrics } from "./metrics";
import { listReadings } from "./readings";
import type { Scope } from "./scope";
import { listWorkSessions } from "./work-sessions";

/** Every work session of the user with all that is under it, for `streamJson`. */
export async function* exportWorkSessions(core: Core, userId: string): AsyncGenerator<object> {
  for await (const workSession of walkPages((page) => listWorkSessions(core, userId, page))) {
    const scope = { userId, workSessionId: workSession.id };
    yield {
      ...workSession,
      messages: walkPages((page) => listMessages(core, scope, page)),
      markers: walkPages((page) => listMarkers(core, scope, page)),
      alerts: walkPages((page) => listAlerts(core, scope, page)),
      metrics: exportMetrics(core, scope),
    };
  }
}

async function* exportMetrics(core: Core, scope: Scope): AsyncGenerator<object> {
  for (const metric of await listMetrics(core, scope)) {
    const { name } = metric;
    yield {
      ...metric,
      readings: walkPages((page) => listReadings(core, scope, { ...page, name })),
    };
  }
}
