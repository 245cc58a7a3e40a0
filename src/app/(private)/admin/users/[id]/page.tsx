export { UserPage as default } from "@/ui/users/user-page";
