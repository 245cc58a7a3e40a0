/** One exam as it applies to one person. Times are in milliseconds since 1970. */
export type ExamLock = {
  id: string;
  name: string;
  from: number;
  until: number;
  /** An empty list is no limit. */
  networks: string[];
  appIds: string[];
  /** The hash of the device cookie of the browser that holds the seat. */
  seat?: string;
  /** It was over when the copy was written. A node whose clock is behind must not apply it. */
  over?: true;
};

/** The exam that a person is in at this moment. */
export function findRunningExam(
  locks: ExamLock[] | null | undefined,
  now: Date,
): ExamLock | undefined {
  return locks?.find(
    ({ from, until, over }) => !over && from <= now.getTime() && now.getTime() < until,
  );
}

/** An app that does not say which it is counts as one that is not listed. */
export function examAllowsApp(exam: ExamLock | undefined, appId: string | undefined): boolean {
  return !exam || exam.appIds.length === 0 || (appId !== undefined && exam.appIds.includes(appId));
}
