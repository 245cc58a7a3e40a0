"use client";

import { QueryClientProvider } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { getQueryClient } from "./client";

export function ApiProvider({ children }: { children: ReactNode }): ReactNode {
  return <QueryClientProvider client={getQueryClient()}>{children}</QueryClientProvider>;
}
