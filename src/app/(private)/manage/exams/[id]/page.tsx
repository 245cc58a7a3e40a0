export { BoardPage as default } from "@/ui/exams/board-page";
