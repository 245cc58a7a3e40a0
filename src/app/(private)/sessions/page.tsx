export { ListPage as default } from "@/ui/work-sessions/list-page";
