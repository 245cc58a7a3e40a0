import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { api, getQueryClient, type Outputs } from "@/ui/api/client";
import { statusQuery } from "@/ui/browser-sessions/status";
import { isMissing } from "./exam-summary";

export type Board = Outputs["manage"]["exams"]["board"];
export type Pupil = Board["items"][number];

const REFRESH_MS = 1000;
const SLOW_REFRESH_MS = 15_000;
/** A poll that hangs would otherwise leave an old board on screen with no warning. */
const TIMEOUT_MS = 5000;
const LONGEST_KEEP_ALIVE_GAP_MS = 60_000;

/** Fetches the board. A pupil who is as before stays the same object, so their tile is not redrawn. */
async function fetchBoard(examId: string, known: Board | undefined): Promise<Board> {
  const board = await api.manage.exams.board.query(
    { examId, knownVersion: known?.version },
    { signal: AbortSignal.timeout(TIMEOUT_MS) },
  );
  if (!known) return board;
  if (board.version === known.version) return { ...board, items: known.items };
  const byText = new Map(known.items.map((pupil) => [JSON.stringify(pupil), pupil]));
  return {
    ...board,
    items: board.items.map((pupil) => byText.get(JSON.stringify(pupil)) ?? pupil),
  };
}

function chooseInterval(board: Board | undefined): number | false {
  if (!board || board.exam.state === "running") return REFRESH_MS;
  if (board.exam.state !== "scheduled") return false;
  const untilStartMs = Date.parse(board.exam.startsAt) - Date.parse(board.now);
  return untilStartMs > 2 * SLOW_REFRESH_MS ? SLOW_REFRESH_MS : REFRESH_MS;
}

/** Counts a running exam's open board as activity: its teacher is watching it, or the room. */
function useStayingSignedIn(enabled: boolean): void {
  const idleSeconds = useQuery({ ...statusQuery, enabled: false }).data?.session
    ?.idleTimeoutSeconds;
  useEffect(() => {
    if (!enabled || !idleSeconds) return;
    // The next one makes up for a lost one.
    const report = (): void => void api.auth.keepAlive.mutate().catch(() => undefined);
    const timer = setInterval(
      report,
      Math.min(LONGEST_KEEP_ALIVE_GAP_MS, (idleSeconds * 1000) / 4),
    );
    return () => clearInterval(timer);
  }, [enabled, idleSeconds]);
}

export function useBoard(examId: string): UseQueryResult<Board> {
  const queryKey = ["exam-board", examId];
  const query = useQuery({
    queryKey,
    queryFn: () => fetchBoard(examId, getQueryClient().getQueryData(queryKey)),
    refetchInterval: ({ state }) => !isMissing(state.error) && chooseInterval(state.data),
    structuralSharing: false,
    retry: false,
  });
  useStayingSignedIn(query.data?.exam.state === "running");
  return query;
}
