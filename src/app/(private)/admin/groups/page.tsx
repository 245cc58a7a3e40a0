export { GroupsPage as default } from "@/ui/groups/groups-page";
