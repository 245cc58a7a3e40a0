"use client";

export { Crashed as default } from "@/ui/shell/crashed";
