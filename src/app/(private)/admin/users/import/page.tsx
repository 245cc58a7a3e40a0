export { ImportPage as default } from "@/ui/roster/import-page";
