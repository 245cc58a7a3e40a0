"use client";

import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { type PasswordRating, ratePassword } from "@/contract/password-rules";
import type { Owner } from "./use-step";

const PAUSE_MS = 120;
const LEVELS = {
  weak: { bars: 1, colour: "bg-danger" },
  fair: { bars: 2, colour: "bg-brass" },
  good: { bars: 3, colour: "bg-success" },
  strong: { bars: 4, colour: "bg-success" },
};

type StrengthMeterProps = { password: string; minLength: number; owner: Owner | undefined };

/** Rates a password by the server's own rules. Their dictionary loads once something is typed. */
export function StrengthMeter({ password, minLength, owner }: StrengthMeterProps): ReactNode {
  const t = useTranslations();
  const [latest, setLatest] = useState<PasswordRating>();
  const { email, username, name } = owner ?? {};

  useEffect(() => {
    if (!password) return;
    let current = true;
    const timer = setTimeout(async () => {
      // If the dictionary cannot be loaded there is no meter, and the server still checks.
      const rating = await ratePassword(password, { email, username, name }, minLength).catch(
        () => undefined,
      );
      if (current) setLatest(rating);
    }, PAUSE_MS);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [password, minLength, email, username, name]);

  const verdict = password ? latest : undefined;
  const level = verdict && LEVELS[verdict.strength];
  return (
    // The server's refusal stands in for the meter, which would repeat or contradict it.
    <div className="group-has-aria-invalid/field:hidden">
      <div className="mt-0.5 mb-1.5 flex gap-1">
        {Object.values(LEVELS).map(({ bars }) => (
          <span
            key={bars}
            className={`h-1 flex-1 rounded-full transition-colors ${level && bars <= level.bars ? level.colour : "bg-line"}`}
          />
        ))}
      </div>
      <p aria-live="polite">
        {!verdict && t("signIn.newPassword.hint", { min: minLength })}
        {verdict?.refusal && t(`errors.${verdict.refusal.reason}`, verdict.refusal.details)}
        {verdict && !verdict.refusal && t(`signIn.newPassword.strength.${verdict.strength}`)}
      </p>
    </div>
  );
}
