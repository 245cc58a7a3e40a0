export { AppsPage as default } from "@/ui/apps/apps-page";
