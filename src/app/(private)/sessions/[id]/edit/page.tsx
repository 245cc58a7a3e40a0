export { EditPage as default } from "@/ui/work-sessions/form-pages";
