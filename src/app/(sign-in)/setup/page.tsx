export { SetupPage as default } from "@/ui/sign-in/setup-page";
