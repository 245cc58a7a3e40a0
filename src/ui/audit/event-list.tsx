"use client";

import {
  ArrowLeftRight,
  KeyRound,
  LogIn,
  type LucideIcon,
  Mail,
  Monitor,
  ScrollText,
  ShieldCheck,
  SlidersHorizontal,
  Smartphone,
  TriangleAlert,
  User,
  Webhook,
} from "lucide-react";
import type { ReactNode } from "react";
import { useNameClient } from "@/ui/kit/client-name";
import { markEmails } from "@/ui/kit/mark-emails";
import { Row, Rows } from "@/ui/kit/rows";
import { LocalTime } from "@/ui/kit/time";
import { type AuditEvent, useDescribeChanges, useDescribeEvent } from "./describe-event";

/** Each event's icon: by kind, or else by the part of the kind before its dot. */
const ICONS: Record<string, LucideIcon> = {
  "sign_in.succeeded": LogIn,
  "session.replaced": ArrowLeftRight,
  sign_in: TriangleAlert,
  session: Monitor,
  token: Smartphone,
  password: KeyRound,
  key: KeyRound,
  webhook: Webhook,
  user: User,
  invitation: Mail,
  factor: ShieldCheck,
  policy: SlidersHorizontal,
};

type EventListProps = { events: AuditEvent[]; actionsOf?: (event: AuditEvent) => ReactNode };

/** Audit events as sentences, each with its time, IP address and browser. Goes in a flush card. */
export function EventList({ events, actionsOf }: EventListProps): ReactNode {
  const describeEvent = useDescribeEvent();
  const describeChanges = useDescribeChanges();
  const nameClient = useNameClient();
  return (
    <Rows>
      {events.map((event) => (
        <Row
          key={event.id}
          icon={ICONS[event.kind] ?? ICONS[event.kind.replace(/\..*/, "")] ?? ScrollText}
          title={<span className="text-sm">{markEmails(describeEvent(event))}</span>}
          actions={actionsOf?.(event)}
          detail={
            <>
              {describeChanges(event).map((change) => (
                <p key={change} className="text-ink wrap-anywhere">
                  {markEmails(change)}
                </p>
              ))}
              <LocalTime value={event.at} format="exact" />
              {event.address && ` · ${event.address}`}
              {event.userAgent && <span title={event.userAgent}> · {nameClient(event)}</span>}
            </>
          }
        />
      ))}
    </Rows>
  );
}
