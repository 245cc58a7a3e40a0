export { ForgotPasswordPage as default } from "@/ui/sign-in/forgot-password-page";
