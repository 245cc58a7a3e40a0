export { DevicesPage as default } from "@/ui/device-tokens/devices-page";
