export { ApiKeysPage as default } from "@/ui/api-keys/api-keys-page";
