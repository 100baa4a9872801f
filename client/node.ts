// The extension's entry where there is Node: on a desktop, or on a remote machine.
import { Worker } from "node:worker_threads";
import * as vscode from "vscode";
import { activateWith } from "./extension";
import { ProcessHost } from "./hosts/process-host";
import { WorkerHost } from "./hosts/worker-host";
import type { ThreadStarter } from "./hosts/worker-link";
import { offerCommandInTerminals } from "./start/terminal-command";

export { deactivate } from "./extension";

/** A thread's port is all that the script asks of a browser's `self`. */
const AS_WEB_WORKER = `const { parentPort, workerData } = require("node:worker_threads");
globalThis.self = parentPort;
require(workerData);`;

export function activate(context: vscode.ExtensionContext): void {
  const startThread: ThreadStarter = (onMessage, onFault) =>
    new Worker(AS_WEB_WORKER, { eval: true, workerData: context.asAbsolutePath("dist/worker.js") })
      .on("message", onMessage)
      .on("error", (error) => onFault(error.message));
  const isOnDisk = (vscode.workspace.workspaceFolders ?? []).every(({ uri }) => uri.scheme === "file");
  activateWith(context, isOnDisk ? new ProcessHost(context) : new WorkerHost(context, startThread));
  context.subscriptions.push(offerCommandInTerminals(context));
}
