export { NewPage as default } from "@/ui/work-sessions/form-pages";
