export { GroupPage as default } from "@/ui/groups/group-page";
