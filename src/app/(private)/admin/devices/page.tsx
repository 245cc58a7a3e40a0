export { DevicesPage as default } from "@/ui/devices/devices-page";
