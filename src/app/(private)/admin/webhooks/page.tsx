export { WebhooksPage as default } from "@/ui/webhooks/webhooks-page";
