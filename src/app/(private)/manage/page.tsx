export { ManagePage as default } from "@/ui/manage/manage-page";
