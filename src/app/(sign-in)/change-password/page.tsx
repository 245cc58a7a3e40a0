export { ChangePasswordPage as default } from "@/ui/sign-in/change-password-page";
