export { MailPage as default } from "@/ui/mail/mail-page";
