"use client";

import {
  lazy,
  type ReactNode,
  Suspense,
  startTransition,
  useEffect,
  useEffectEvent,
  useState,
} from "react";
import { api, getQueryClient, trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { finishSignIn } from "./finish";
import type { Flow, OpenStep, Owner, StepNamed } from "./use-step";

// Most sign-ins end at the first form, so the rest loads only when it is due.
const LaterStep = lazy(() => import("./later-step"));
const ConflictDialog = lazy(() => import("./conflict-dialog"));

const FATAL_REASONS = [
  "pending_sign_in_expired",
  "step_out_of_order",
  "session_limit_reached",
  "account_disabled",
  "account_expired",
  "exam_locked",
];

type State = {
  step?: OpenStep;
  conflict?: StepNamed<"session_conflict">;
  owner?: Owner;
  error?: unknown;
};

type SignInFlowProps = {
  /** Where to go if no step was needed, in place of the return URL. */
  whenNothingDue?: string;
  /** The form that takes the first proof. */
  children: (flow: Flow) => ReactNode;
};

/** Follows the server through the sign-in pipeline, whatever the first proof was. */
export function SignInFlow({ whenNothingDue, children }: SignInFlowProps): ReactNode {
  const [state, setState] = useState<State>({});
  const { step, conflict, owner, error } = state;

  const flow: Flow = {
    owner,
    error,
    async advance(next, known = owner) {
      if (next.status === "signed_in") {
        const changedPassword = step?.status === "password_change_required";
        return finishSignIn(changedPassword ? undefined : whenNothingDue);
      }
      const change = next.status === "session_conflict" ? { step, conflict: next } : { step: next };
      startTransition(() => setState({ ...change, owner: known }));
    },
    restart(cause) {
      setState({ owner, error: cause });
      // Another tab may have finished the sign-in, and then the first form moves on by itself.
      void getQueryClient().invalidateQueries(trpc.auth.status.queryFilter());
    },
    fail(cause) {
      if (FATAL_REASONS.includes(readFailure(cause).reason ?? "")) flow.restart(cause);
    },
    async cancel() {
      setState({ owner });
      // If this is lost, the pending sign-in still expires within minutes.
      await api.auth.cancel.mutate().catch(() => undefined);
    },
  };

  const resume = useEffectEvent(async () => {
    const pending = await api.auth.pending.query();
    if (pending) await flow.advance(pending, { email: pending.email, username: pending.username });
  });
  useEffect(() => {
    if (mayResume()) resume().catch(() => undefined);
  }, []);

  return (
    <Suspense>
      {step ? <LaterStep step={step} flow={flow} /> : children(flow)}
      {conflict && <ConflictDialog sessions={conflict.sessions} flow={flow} />}
    </Suspense>
  );
}

/**
 * Whether to resume a pending sign-in: after a reload, or with `?resume`. A fresh visit may be the
 * next person at a shared computer.
 */
function mayResume(): boolean {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return navigation?.type === "reload" || new URLSearchParams(location.search).has("resume");
}
