"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_EXAM_HOURS, MAX_EXAM_NAME_LENGTH } from "@/contract/exams";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { statusQuery } from "@/ui/browser-sessions/status";
import { FormDialog } from "@/ui/groups/form-dialog";
import { Select, TextField } from "@/ui/kit/field";
import { Segments } from "@/ui/kit/tabs";
import { useFormatTime } from "@/ui/kit/time";
import { useNow } from "@/ui/kit/use-now";
import { EXAMS_PAGE } from "./exam-summary";
import { LimitFields, type LimitsDraft, toLimits } from "./limit-fields";

const MINUTE_MS = 60_000;

type NewExamDialogProps = { groups: GroupLabel[]; onClose: () => void };

export function NewExamDialog({ groups, onClose }: NewExamDialogProps): ReactNode {
  const t = useTranslations("exams");
  const router = useRouter();
  const formatTime = useFormatTime();
  const [groupId, setGroupId] = useState(groups[0]?.id ?? "");
  const [when, setWhen] = useState<"now" | "later">("now");
  const [start, setStart] = useState("");
  const [minutes, setMinutes] = useState("60");
  const [limits, setLimits] = useState<LimitsDraft>({ networks: "", appIds: [] });
  const create = useMutation(
    trpc.manage.exams.create.mutationOptions({
      onSuccess: ({ id }) => router.push(`${EXAMS_PAGE}/${id}`),
    }),
  );

  // "Now" is the server's, since this device's clock may be wrong.
  const offsetMs = useQuery({ ...statusQuery, enabled: false }).data?.clockOffsetMs ?? 0;
  const nowMs = useNow(MINUTE_MS / 6) + offsetMs;
  const lengthMs = Number(minutes) * MINUTE_MS;
  const endMs = (when === "now" ? nowMs : Date.parse(start)) + lengthMs;
  const isPast = when === "later" && Date.parse(start) + MINUTE_MS <= nowMs;

  function submit(name: string): void {
    const startMs = when === "now" ? Date.now() + offsetMs : Date.parse(start);
    create.mutate({
      groupId,
      name,
      startsAt: when === "later" ? new Date(startMs).toISOString() : undefined,
      endsAt: new Date(startMs + lengthMs).toISOString(),
      ...toLimits(limits),
    });
  }

  return (
    <FormDialog
      title={t("new")}
      submitLabel={t(when === "now" ? "form.start" : "form.schedule")}
      state={{ isPending: create.isPending || create.isSuccess, error: create.error }}
      disabled={isPast}
      onSubmit={(field) => submit(field("name"))}
      onClose={onClose}
    >
      <TextField
        name="name"
        label={t("form.name")}
        hint={t("form.nameHint")}
        required
        maxLength={MAX_EXAM_NAME_LENGTH}
      />
      <Select
        label={t("form.group")}
        value={groupId}
        onChange={(event) => {
          setGroupId(event.target.value);
          setLimits({ ...limits, appIds: [] });
        }}
      >
        {groups.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </Select>
      <Segments
        label={t("form.when")}
        options={[
          { value: "now", label: t("form.now") },
          { value: "later", label: t("form.later") },
        ]}
        value={when}
        onChange={setWhen}
      />
      {when === "later" && (
        <TextField
          name="startsAt"
          type="datetime-local"
          label={t("form.startsAt")}
          error={isPast ? t("form.inPast") : undefined}
          required
          max="2199-12-31T00:00"
          value={start}
          onChange={(event) => setStart(event.target.value)}
        />
      )}
      <TextField
        name="endsAt"
        type="number"
        label={t("form.minutes")}
        hint={
          lengthMs > 0 &&
          Number.isFinite(endMs) &&
          t("form.endsHint", { time: formatTime(endMs, "time") })
        }
        required
        min={1}
        max={MAX_EXAM_HOURS * 60}
        value={minutes}
        onChange={(event) => setMinutes(event.target.value)}
      />
      <LimitFields groupId={groupId} value={limits} onChange={setLimits} />
    </FormDialog>
  );
}
