import { useEffect, useRef, useState } from "react";
import type { LeftOutReason } from "@/contract/manage";
import { api, getQueryClient, type Outputs } from "@/ui/api/client";

type Made = Outputs["manage"]["slips"]["create"];
export type Slip = Made["slips"][number];
export type Person = Omit<Made["leftOut"][number], "reason">;
export type LeftOut = Person & { reason: LeftOutReason | "has_password" | "unfinished" };

/** Slips that are being made. They are kept here alone, never in the query cache. */
export type SlipRun = {
  url: string;
  slips: Slip[];
  leftOut: LeftOut[];
  /** Those whose turn has not come, or whose call failed. */
  waiting: Person[];
  error?: unknown;
};

/** Small calls show progress, and a lost answer loses few passwords. */
const SLIPS_PER_CALL = 25;

/** Returns the run, and the function that starts it or takes it up after a failure. */
export function useSlips(): [SlipRun | undefined, (from: SlipRun) => Promise<void>] {
  const [run, setRun] = useState<SlipRun>();
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => {
      isShown.current = false;
    };
  }, []);

  async function makeSlips(from: SlipRun): Promise<void> {
    let current: SlipRun = { ...from, error: undefined };
    setRun(current);
    try {
      while (current.waiting.length > 0 && isShown.current) {
        const userIds = current.waiting.slice(0, SLIPS_PER_CALL).map(({ id }) => id);
        const made = await api.manage.slips.create.mutate({ userIds });
        current = {
          url: made.url,
          slips: [...current.slips, ...made.slips],
          leftOut: [...current.leftOut, ...made.leftOut],
          waiting: current.waiting.slice(SLIPS_PER_CALL),
        };
        setRun(current);
      }
    } catch (error) {
      setRun({ ...current, error });
    }
    void getQueryClient().invalidateQueries();
  }
  return [run, makeSlips];
}
