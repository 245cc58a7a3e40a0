export { ProviderDonePage as default } from "@/ui/factors/provider-done-page";
