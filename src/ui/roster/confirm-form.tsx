"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { RosterImportOptions, RosterPreview } from "@/contract/roster";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Checkbox, RadioCards } from "@/ui/kit/choice";
import { Actions, Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { Progress } from "@/ui/kit/progress";
import { countNewPeople } from "./preview-tables";
import { findRegionalSeparator, type ImportProgress } from "./requests";

type ConfirmFormProps = {
  preview: RosterPreview;
  /** Bad rows cannot be skipped where the people on them would be taken for unlisted. */
  maySkip: boolean;
  /** The preview on screen is being replaced, so it must not be confirmed. */
  isStale: boolean;
  isImporting: boolean;
  progress?: ImportProgress;
  failure: ReactNode;
  onConfirm: (options: RosterImportOptions) => void;
};

export function ConfirmForm(props: ConfirmFormProps): ReactNode {
  const { preview, maySkip, isStale, isImporting, progress } = props;
  const { counts, errors, questions, newAdmins, newAdminEmails, mailConfigured, sync } = preview;
  const t = useTranslations("roster");
  const [skipInvalid, setSkipInvalid] = useState(false);
  // A change in who would be an admin withdraws the confirmation.
  const adminsKey = JSON.stringify([newAdmins, newAdminEmails]);
  const [confirmedAdminsKey, setConfirmedAdminsKey] = useState<string>();
  const areAdminsConfirmed = confirmedAdminsKey === adminsKey;
  const [confirmedDigest, setConfirmedDigest] = useState<string>();
  const isLossConfirmed = !!sync && confirmedDigest === sync.digest;
  const [reinvite, setReinvite] = useState(false);
  const [invitations, setInvitations] = useState<"mail" | "sheet">(
    mailConfigured ? "mail" : "sheet",
  );
  const fresh = countNewPeople(preview);
  const again = reinvite ? counts.waiting : 0;
  const invites = counts.invited + again > 0;
  const unmailed = preview.withoutEmail.invited + (reinvite ? preview.withoutEmail.waiting : 0);
  const changes = sync?.changes.length ?? fresh;
  const isAnswered =
    questions.length === 0 &&
    (newAdmins === 0 || areAdminsConfirmed) &&
    (!sync?.needsConfirmation || isLossConfirmed);
  const isReady =
    changes + again > 0 &&
    isAnswered &&
    (errors.length === 0 || (skipInvalid && maySkip)) &&
    !isStale;

  return (
    <Card>
      <Form
        onSubmit={() =>
          props.onConfirm({
            skipInvalid,
            reinvite,
            invitations,
            previewDigest: sync?.digest,
            confirmDisable: isLossConfirmed ? sync.losingAccess : undefined,
            separator: findRegionalSeparator(),
          })
        }
      >
        <fieldset disabled={isImporting} className="flex min-w-0 flex-col gap-4">
          <p className="font-semibold">
            {fresh === 0
              ? t("confirm.nothing")
              : t("summary", { fresh, disabled: counts.disabled, admins: newAdmins })}{" "}
            {counts.ended > 0 && t("ended", { count: counts.ended })}{" "}
            {sync && t("sync.summary", { updated: sync.updated, disabled: sync.disabled })}
          </p>
          {questions.length > 0 && (
            <Notice tone="warning">{t("questions.waiting", { count: questions.length })}</Notice>
          )}
          {newAdmins > 0 && (
            <Checkbox
              label={t("confirm.admins", { count: newAdmins })}
              hint={
                <span className="wrap-anywhere">
                  {t("confirm.adminsHint", {
                    emails: newAdminEmails.join(", "),
                    more: newAdmins - newAdminEmails.length,
                  })}
                </span>
              }
              checked={areAdminsConfirmed}
              onChange={({ target }) =>
                setConfirmedAdminsKey(target.checked ? adminsKey : undefined)
              }
            />
          )}
          {sync?.needsConfirmation && (
            <>
              <Notice tone="warning">{t("sync.large", { count: sync.losingAccess })}</Notice>
              <Checkbox
                label={t("sync.confirm", { count: sync.losingAccess })}
                hint={t("sync.confirmHint")}
                checked={isLossConfirmed}
                onChange={({ target }) =>
                  setConfirmedDigest(target.checked ? sync.digest : undefined)
                }
              />
            </>
          )}
          {errors.length > 0 && !maySkip && <Notice tone="warning">{t("sync.noSkipping")}</Notice>}
          {errors.length > 0 && maySkip && (
            <Checkbox
              label={t("confirm.skip", { count: errors.length })}
              hint={t("confirm.skipHint")}
              checked={skipInvalid}
              onChange={({ target }) => setSkipInvalid(target.checked)}
            />
          )}
          {counts.waiting > 0 && (
            <Checkbox
              label={t("confirm.reinvite", { count: counts.waiting })}
              hint={t("confirm.reinviteHint")}
              checked={reinvite}
              onChange={({ target }) => setReinvite(target.checked)}
            />
          )}
          {invites && !mailConfigured && <Notice>{t("confirm.noMail")}</Notice>}
          {invites && mailConfigured && (
            <RadioCards
              label={t("confirm.invitations")}
              value={invitations}
              onChange={setInvitations}
              options={[
                { value: "mail", label: t("confirm.mail"), hint: t("confirm.mailHint") },
                { value: "sheet", label: t("confirm.sheet"), hint: t("confirm.sheetHint") },
              ]}
            />
          )}
          {invitations === "mail" && unmailed > 0 && (
            <Notice>{t("confirm.unmailed", { count: unmailed })}</Notice>
          )}
        </fieldset>
        {props.failure}
        {isImporting && (
          <div className="flex flex-col gap-2">
            <Progress
              label={t("progress.label")}
              value={progress?.done ?? 0}
              max={progress?.total}
            />
            <p className="flex flex-wrap justify-between gap-x-4 text-sm text-muted">
              <span>{t("progress.stay")}</span>
              <span className="tabular-nums">{progress && t("progress.count", progress)}</span>
            </p>
          </div>
        )}
        <Actions>
          <Button type="submit" busy={isImporting} disabled={!isReady}>
            {changes === 0 && again > 0
              ? t("confirm.submitInvitations", { count: again })
              : t(sync ? "sync.submit" : "confirm.submit", { count: changes })}
          </Button>
        </Actions>
      </Form>
    </Card>
  );
}
