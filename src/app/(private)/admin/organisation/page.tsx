export { OrganisationPage as default } from "@/ui/organisation/organisation-page";
