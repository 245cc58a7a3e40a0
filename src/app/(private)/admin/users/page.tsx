export { UsersPage as default } from "@/ui/users/users-page";
