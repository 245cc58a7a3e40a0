import type { ReactNode } from "react";
import { LinkPage } from "@/ui/sign-in/link-page";

export default function InvitationPage(): ReactNode {
  return <LinkPage purpose="invitation" />;
}
