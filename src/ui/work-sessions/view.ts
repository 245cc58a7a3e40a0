import { type Outputs, trpc } from "@/ui/api/client";

export type WorkSession = Outputs["session"]["get"];
export type Chart = Outputs["session"]["chart"];
export type Series = Chart["series"][number];

/** One work session, as its owner or as a visitor to the demo sees it. */
export type View = { id: string; isOwner: boolean };

const { get, chart, messages, alerts, demo } = trpc.session;
const OWNER_QUERIES = { get, chart, messages: messages.list, alerts: alerts.list };

export function queriesOf({ isOwner }: View): typeof OWNER_QUERIES {
  return isOwner ? OWNER_QUERIES : demo;
}
