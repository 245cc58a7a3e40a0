export { ConfirmEmailPage as default } from "@/ui/sign-in/confirm-email-page";
