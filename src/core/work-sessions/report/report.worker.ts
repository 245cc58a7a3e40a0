import { parentPort, workerData } from "node:worker_threads";
import { renderReport } from "./render";

const pdf = await renderReport(workerData);
parentPort?.postMessage(pdf.toString("base64"));
