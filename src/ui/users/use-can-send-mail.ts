import { useQuery } from "@tanstack/react-query";
import { trpc } from "@/ui/api/client";

/** Whether mail is set up. Undefined until the server has answered. */
export function useCanSendMail(): boolean | undefined {
  return useQuery(trpc.auth.config.queryOptions()).data?.canSendMail;
}
