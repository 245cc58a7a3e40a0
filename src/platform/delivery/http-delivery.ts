import { and, isNull, like, lte, or, sql } from "drizzle-orm";
import { addMs, HOUR_MS, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { startingWith } from "@/platform/db/paging";
import { deliveryDestinations, httpDeliveries } from "@/platform/db/schema/delivery";
import {
  createOutboundClient,
  type OutboundAnswer,
  type OutboundRequest,
} from "@/platform/outbound/client";
import { isUnclaimed } from "./claims";
import { deliverToEach } from "./deliver";
import type { Destination, Failure } from "./destination";
import { type HttpDelivery, listDueHttpDeliveries, toDestinationId } from "./http-queue";

/** One kind of outbound call. */
export type HttpChannel = {
  kind: string;
  /** Retries a redirect or a 4xx for as long as any other failure, and not only for an hour. */
  keepsRetryingRefusals?: true;
  /**
   * Makes the request for one attempt, with the URL that the receiver has now. Without one, as for
   * a deleted receiver, the call is given up.
   */
  toRequest(
    core: Core,
    receiverId: string,
    delivery: HttpDelivery,
  ): Promise<OutboundRequest | undefined>;
};

const MAX_CAUSE_LENGTH = 400;
/** Short, because one try costs little and a receiver that is back should soon hear. */
const PAUSE = { reason: "connection", firstMs: SECOND_MS, longestMs: 5 * SECOND_MS };
const RETRY_AFTER_OUTAGE = { firstMs: SECOND_MS, longestMs: 30 * SECOND_MS };
const RETRY_AFTER_ANSWER = { firstMs: SECOND_MS, longestMs: HOUR_MS };
/**
 * How long a redirect or a 4xx is retried. It may be final, but a proxy also answers 404 while the
 * receiver behind it restarts.
 */
const RETRY_REFUSAL_FOR_MS = HOUR_MS;
/** Statuses that speak of the receiver, and not of one call. */
const UNAVAILABLE_STATUSES = [408, 429, 502, 503, 504];

const clientOf = perNode(() => createOutboundClient());

/** The status, and the reason if it is given as OAuth does. The rest of a body is never shown. */
function describeAnswer({ status, body }: OutboundAnswer): string {
  if (status >= 300 && status < 400) return `HTTP ${status}: redirects are not followed`;
  try {
    const { error, error_description: reason = error } = JSON.parse(body);
    if (typeof reason === "string") return `HTTP ${status}: ${reason}`;
  } catch {
    // Not JSON.
  }
  return `HTTP ${status}`;
}

function toCause(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .slice(0, MAX_CAUSE_LENGTH);
}

async function post(
  core: Core,
  request: OutboundRequest,
  isRefusalFinal: boolean,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const outage = { retry: RETRY_AFTER_OUTAGE, pause: PAUSE };
  const answer = await clientOf(core)
    .post(request, signal)
    .catch((error: Error) => error);
  if (answer instanceof Error) return { cause: toCause(answer.message), ...outage };
  if (answer.status >= 200 && answer.status < 300) return undefined;
  const cause = toCause(describeAnswer(answer));
  if (UNAVAILABLE_STATUSES.includes(answer.status)) return { cause, ...outage };
  const isFinal = answer.status < 500 && isRefusalFinal;
  return { cause, retry: isFinal ? undefined : RETRY_AFTER_ANSWER };
}

function toDestination(channel: HttpChannel, receiverId: string): Destination<HttpDelivery> {
  const receiver = { kind: channel.kind, id: receiverId };
  return {
    id: toDestinationId(receiver),
    queue: httpDeliveries,
    maxAttemptsAtOnce: 16,
    headStartMs: 0,
    claimMs: 10 * SECOND_MS,
    messageClaimMs: 10 * SECOND_MS,
    listDue: (core, { limit }) => listDueHttpDeliveries(core, receiver, limit),
    async send(core, delivery, signal) {
      const request = await channel.toRequest(core, receiverId, delivery);
      if (!request) return { cause: "No URL is registered" };
      const isOld = addMs(delivery.createdAt, RETRY_REFUSAL_FOR_MS) <= core.clock.now();
      return post(core, request, isOld && !channel.keepsRetryingRefusals, signal);
    },
    changesWhenFinished: (finishedAt) => ({ finishedAt }),
  };
}

/** The ids of the receivers that are free and have something due. It reads one call of each. */
async function listDueReceiverIds(core: Core, kind: string): Promise<string[]> {
  const now = core.clock.now();
  const { id, retryAt } = deliveryDestinations;
  const { status, destinationId, nextAttemptAt } = httpDeliveries;
  const prefix = toDestinationId({ kind, id: "" });
  const firstDueAt = sql`(select ${nextAttemptAt} from ${httpDeliveries} force index (http_deliveries_due) where ${status} = 'queued' and ${destinationId} = ${id} order by ${nextAttemptAt} limit 1)`;
  const rows = await core.db
    .select({ id })
    .from(deliveryDestinations)
    .where(
      and(
        like(id, startingWith(prefix)),
        isUnclaimed(now),
        or(isNull(retryAt), lte(retryAt, now)),
        lte(firstDueAt, sql.param(now, nextAttemptAt)),
      ),
    );
  return rows.map((row) => row.id.slice(prefix.length));
}

/** Makes the channel's due calls, each at least once. */
export function deliverOverHttp(
  core: Core,
  channel: HttpChannel,
  stop?: AbortSignal,
): Promise<void> {
  const listDestinations = async (): Promise<Array<Destination<HttpDelivery>>> =>
    (await listDueReceiverIds(core, channel.kind)).map((id) => toDestination(channel, id));
  return deliverToEach(core, listDestinations, stop);
}
