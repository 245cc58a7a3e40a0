export { ExamsPage as default } from "@/ui/exams/exams-page";
