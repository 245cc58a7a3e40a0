export { PolicyPage as default } from "@/ui/policy/policy-page";
