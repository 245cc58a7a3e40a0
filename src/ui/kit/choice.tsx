"use client";

import { type ComponentProps, type ReactNode, useId } from "react";
import { joinClasses } from "./classes";
import { markEmails } from "./mark-emails";

type ChoiceProps = ComponentProps<"input"> & {
  label: string;
  hideLabel?: boolean;
  hint?: ReactNode;
};

const TICK = "mt-0.5 size-4.5 shrink-0 cursor-pointer accent-accent";

function Choice({ label, hideLabel, hint, ...input }: ChoiceProps): ReactNode {
  const id = useId();
  return (
    <div className="flex items-start gap-2.5">
      <input id={id} aria-describedby={hint ? `${id}-hint` : undefined} {...input} />
      <div className={hideLabel ? "sr-only" : "min-w-0 text-sm/5.5"}>
        <label htmlFor={id} className="cursor-pointer font-medium">
          {markEmails(label)}
        </label>
        {hint && (
          <div id={`${id}-hint`} className="text-muted">
            {markEmails(hint)}
          </div>
        )}
      </div>
    </div>
  );
}

export function Checkbox(props: ChoiceProps): ReactNode {
  return <Choice type="checkbox" className={TICK} {...props} />;
}

export function Switch(props: ChoiceProps): ReactNode {
  return (
    <Choice
      type="checkbox"
      role="switch"
      className="h-5.5 w-9.5 shrink-0 cursor-pointer appearance-none rounded-full bg-control p-0.5 before:block before:size-4.5 before:rounded-full before:bg-surface before:transition-transform checked:bg-accent checked:before:translate-x-4 disabled:opacity-55 forced-colors:appearance-auto"
      {...props}
    />
  );
}

type RadioCardsProps<Value extends string> = {
  label: string;
  options: { value: Value; label: string; hint?: ReactNode }[];
  value: Value;
  onChange: (value: Value) => void;
  name?: string;
  /** One card under another, also on a wide screen. */
  stacked?: boolean;
};

export function RadioCards<Value extends string>({
  label,
  options,
  value,
  onChange,
  name,
  stacked,
}: RadioCardsProps<Value>): ReactNode {
  const group = useId();
  return (
    <fieldset className="min-w-0">
      <legend className="mb-1.5 text-sm font-medium">{markEmails(label)}</legend>
      <div className={joinClasses("grid gap-2", !stacked && "sm:auto-cols-fr sm:grid-flow-col")}>
        {options.map((option) => (
          <div
            key={option.value}
            className="relative rounded-lg border border-control/45 bg-surface p-3 hover:border-control has-checked:border-accent has-checked:bg-accent-soft [&_label]:after:absolute [&_label]:after:inset-0"
          >
            <Choice
              {...option}
              type="radio"
              name={name ?? group}
              checked={option.value === value}
              onChange={() => onChange(option.value)}
              className={joinClasses(TICK, "relative z-1")}
            />
          </div>
        ))}
      </div>
    </fieldset>
  );
}
