import { afterAll, onTestFinished } from "vitest";

/** Undoes what was set up, last first. */
export type Scope = { defer(action: () => unknown): void };

function createScope(atEnd: (close: () => Promise<void>) => void): Scope {
  const actions: Array<() => unknown> = [];
  atEnd(async () => {
    for (const action of actions.splice(0).reverse()) await action();
  });
  return { defer: (action) => void actions.push(action) };
}

export const testScope = () => createScope(onTestFinished);
export const suiteScope = () => createScope(afterAll);
