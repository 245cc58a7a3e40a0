import { type UseMutationResult, useMutation } from "@tanstack/react-query";
import type { SignInNames } from "@/contract/sign-in-names";
import type { Outputs } from "@/ui/api/client";

type Step = Outputs["auth"]["login"];
export type StepNamed<Status> = Extract<Step, { status: Status }>;
export type OpenStep = Exclude<Step, { status: "session_conflict" | "signed_in" }>;

/** As much as the page knows of who is signing in. */
export type Owner = SignInNames & { name?: string };

export type Flow = {
  owner: Owner | undefined;
  /** Why the sign-in went back to its first form. */
  error: unknown;
  /** Shows the step that the server named. For `signed_in` it navigates and never settles. */
  advance: (step: Step, owner?: Owner) => Promise<void>;
  restart: (cause?: unknown) => void;
  /** Restarts if the error has ended the pending sign-in. Other errors are the step's to show. */
  fail: (cause: unknown) => void;
  cancel: () => Promise<void>;
};

/** Sends one proof, and moves the flow on to whatever the server asks for next. */
export function useStep<Input = void>(
  flow: Flow,
  send: (input: Input) => Promise<Step>,
  ownerOf?: (input: Input) => Owner,
): UseMutationResult<void, unknown, Input> {
  return useMutation({
    meta: { refresh: false },
    mutationFn: async (input: Input) => flow.advance(await send(input), ownerOf?.(input)),
    onError: flow.fail,
  });
}
