"use client";

import type { ComponentProps, ReactNode } from "react";
import { joinClasses } from "./classes";

/** Reads a named field as text. A missing field, or an unticked box, is empty. */
export type ReadField = (name: string) => string;

type FormProps = Omit<ComponentProps<"form">, "onSubmit"> & {
  onSubmit: (field: ReadField, form: HTMLFormElement) => void;
};

export function Form({ onSubmit, className, ...rest }: FormProps): ReactNode {
  return (
    <form
      // Whatever happens to the script, a password never lands in the address bar.
      method="post"
      className={joinClasses("flex flex-col gap-4", className)}
      onSubmit={(event) => {
        event.preventDefault();
        const data = new FormData(event.currentTarget);
        onSubmit((name) => String(data.get(name) ?? ""), event.currentTarget);
      }}
      {...rest}
    />
  );
}

/** The row of buttons that ends a form or a dialog. Put the main one last. */
export function Actions({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col-reverse gap-2 pt-1 sm:flex-row sm:flex-wrap sm:justify-end">
      {children}
    </div>
  );
}
