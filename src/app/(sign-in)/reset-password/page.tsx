import type { ReactNode } from "react";
import { LinkPage } from "@/ui/sign-in/link-page";

export default function ResetPasswordPage(): ReactNode {
  return <LinkPage purpose="password_reset" />;
}
