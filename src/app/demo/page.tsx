export { DemoListPage as default } from "@/ui/work-sessions/demo-pages";
