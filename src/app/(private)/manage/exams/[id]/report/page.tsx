export { ReportPage as default } from "@/ui/exams/report-page";
