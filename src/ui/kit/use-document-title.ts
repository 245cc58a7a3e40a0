import { useEffect } from "react";
import { useOrganisation } from "@/ui/organisation/context";

export function useDocumentTitle(title: string): void {
  const { name } = useOrganisation();
  useEffect(() => {
    document.title = `${title} · ${name}`;
  }, [title, name]);
}
