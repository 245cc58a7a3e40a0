export { LoginPage as default } from "@/ui/sign-in/login-page";
