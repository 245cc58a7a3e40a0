"use client";

import { LoaderCircle, type LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";
import { joinClasses } from "./classes";
import { useHydrated } from "./use-hydrated";

const VARIANTS = {
  primary: "bg-accent text-on-accent shadow-card hover:bg-accent-hover",
  secondary: "border border-control/45 bg-surface text-ink shadow-card hover:bg-sunken",
  ghost: "text-muted hover:bg-sunken hover:text-ink",
  danger: "bg-danger text-on-accent shadow-card hover:bg-danger/90",
  "danger-outline": "border border-danger/40 bg-surface text-danger hover:bg-danger-soft",
};
const SIZES = { sm: "min-h-8 px-2.5 py-1", md: "min-h-10 px-4 py-1.5", icon: "size-9 shrink-0" };

type Look = {
  variant?: keyof typeof VARIANTS;
  size?: keyof typeof SIZES;
  icon?: LucideIcon;
  className?: string;
};

function styleButton({ variant = "secondary", size = "md", className }: Look): string {
  return joinClasses(
    "inline-flex items-center justify-center gap-2 rounded-lg text-center text-sm font-semibold disabled:opacity-55 aria-disabled:cursor-progress",
    VARIANTS[variant],
    SIZES[size],
    className,
  );
}

export type ButtonProps = ComponentProps<"button"> & Look & { busy?: boolean };

/** A button, primary by default if it submits. A busy one ignores clicks but keeps the focus. */
export function Button({
  type = "button",
  variant = type === "submit" ? "primary" : "secondary",
  size,
  icon: Icon,
  busy,
  className,
  disabled,
  onClick,
  children,
  ...rest
}: ButtonProps): ReactNode {
  // Before hydration a click would do nothing, or submit the form without JavaScript.
  const hydrated = useHydrated();
  return (
    <button
      {...rest}
      type={type}
      disabled={disabled || !hydrated}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      className={styleButton({ variant, size, className })}
    >
      {busy ? <LoaderCircle className="animate-spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  ...rest
}: ButtonProps & { label: string; icon: LucideIcon }): ReactNode {
  return <Button variant="ghost" size="icon" aria-label={label} title={label} {...rest} />;
}

type ButtonLinkProps = ComponentProps<"a"> & Look & { href: string };

/** A link that looks like a button. With `download` it is a plain anchor, outside the router. */
export function ButtonLink({
  variant,
  size,
  icon: Icon,
  className,
  children,
  ...rest
}: ButtonLinkProps): ReactNode {
  const props = { ...rest, className: styleButton({ variant, size, className }) };
  const content = (
    <>
      {Icon && <Icon />}
      {children}
    </>
  );
  if (rest.download) return <a {...props}>{content}</a>;
  return (
    <Link prefetch={false} {...props}>
      {content}
    </Link>
  );
}

export function TextLink({ className, ...rest }: ComponentProps<typeof Link>): ReactNode {
  return <Link prefetch={false} className={joinClasses("link", className)} {...rest} />;
}
