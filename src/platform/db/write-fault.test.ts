import { expect, test } from "vitest";
import { isConflict, toDatabaseError } from "./errors";

test.each([
  [1114, "The table 'audit_events' is full", "storage_full"],
  [1114, "The table '/tmp/#sql-temptable-1' is full", undefined],
  [1021, "Disk full (./binlog.000001); waiting for someone to free some space", "storage_full"],
  [1030, 'Got error 28 "No space left on device" from storage engine InnoDB', "storage_full"],
  [1026, "Error writing file 'binlog' (errno: 122 \"Disk quota exceeded\")", "storage_full"],
  [1026, "Error writing file 'binlog' (errno: 30 \"Read-only file system\")", "read_only"],
  [1030, 'Got error 280 "Other" from storage engine InnoDB', undefined],
  [1021, "Disk got full writing 'information_schema.(temporary)' (Errcode: 28)", undefined],
  [1005, 'Can\'t create table `a`.`b` (errno: 135 "No more room in record file")', "storage_full"],
  [1036, "Table 'users' is read only", "read_only"],
  [1142, "SELECT command denied to user 'a'@'b' for table 'users'", undefined],
  [1062, "Duplicate entry 'error 28' for key 'name'", undefined],
])("error %i, %s", (errno, message, writeFault) => {
  const error = toDatabaseError({ errno, message });
  expect([error.writeFault, error.unavailable]).toEqual([writeFault, writeFault !== undefined]);
});

test("a commit that fails for lack of space is not retried as a conflict", () => {
  const failedCommit = (message: string) =>
    toDatabaseError({ errno: 1180, code: "ER_ERROR_DURING_COMMIT", message });
  expect(isConflict(failedCommit('Got error 28 "No space left on device" during COMMIT'))).toBe(
    false,
  );
  expect(isConflict(failedCommit('Got error 149 "Lock deadlock" during COMMIT'))).toBe(true);
});
