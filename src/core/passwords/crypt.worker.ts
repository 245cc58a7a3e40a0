import { parentPort, workerData } from "node:worker_threads";
import { computeCryptChecksum } from "./crypt";

parentPort?.postMessage(computeCryptChecksum(workerData.password, workerData.settings));
