export { DetailPage as default } from "@/ui/work-sessions/detail-page";
