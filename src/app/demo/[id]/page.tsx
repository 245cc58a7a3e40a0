export { DemoPage as default } from "@/ui/work-sessions/demo-pages";
