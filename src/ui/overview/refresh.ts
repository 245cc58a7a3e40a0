import { keepPreviousData } from "@tanstack/react-query";

export const REFRESH_MS = 15_000;

/** Query options for what stays on screen and keeps itself up to date. */
export const LIVE = { refetchInterval: REFRESH_MS, placeholderData: keepPreviousData };
