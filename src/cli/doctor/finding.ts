export type Finding = {
  status: "ok" | "warning" | "failed";
  topic: string;
  /** What was seen and, unless all is well, how to mend it. */
  text: string;
};

export const ok = (topic: string, text: string): Finding => ({ status: "ok", topic, text });
export const warning = (topic: string, text: string): Finding => ({
  status: "warning",
  topic,
  text,
});
export const failed = (topic: string, text: string): Finding => ({ status: "failed", topic, text });
