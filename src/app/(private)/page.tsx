export { HomePage as default } from "@/ui/home/home-page";
