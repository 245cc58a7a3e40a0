import type { LucideIcon } from "lucide-react";
import type { Locale } from "@/i18n/locale";

/** The member `nav` of a feature's messages, which words its links. */
export type NavMessages = {
  link?: string;
  adminTab?: string;
  /** With it, the link also gets a card on the home page. */
  shortcut?: { title: string; description: string };
};

/** The member `optional` of the messages of a feature that admins can switch off. It words the switch. */
type OptionalMessages = { label: string; hint: string };

/** What one feature adds to the UI besides its pages. It takes effect once `features.ts` exports it. */
export type UiFeature = {
  messages: Record<
    Locale,
    { nav?: NavMessages; optional?: OptionalMessages; [key: string]: unknown }
  >;
  /**
   * A link in the main navigation, sorted by `order`. Only admins see one under `/admin`, and only
   * those who manage a group one under `/manage`, unless it is `alsoForAdmins`.
   */
  link?: { href: string; icon: LucideIcon; order: number; alsoForAdmins?: true };
  /** A tab above the admin pages, sorted by `order`. */
  adminTab?: { href: string; order: number };
};
