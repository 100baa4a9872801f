// A worker's entry. Its first message makes it the language server, a debug adapter, or one job.
import texts from "bundled-files";
import { resolvePath } from "../core/text/paths";
import { FRONT_ENDS } from "../cpus/front-ends";
import { startAdapter } from "./adapter";
import { runJob } from "./jobs";
import type { Fetched, FromWorker, Role, ToWorker, Wanted } from "./messages";
import { Mirror } from "./mirror";
import { startServer } from "./server";
import type { Receiver } from "./context";

const post = (message: FromWorker): void => self.postMessage(message);

let receive: Receiver | undefined;
let deliver: ((fetched: readonly Fetched[]) => void) | undefined;

const fetchFromEditor = (wanted: readonly Wanted[]): Promise<readonly Fetched[]> =>
  new Promise((resolve) => {
    deliver = resolve;
    post({ kind: "fetch", wanted });
  });

function start(role: Role, folder: string): void {
  const bundled = new Map(texts.map(([name, text]) => [resolvePath(folder, name), text]));
  const context = {
    mirror: new Mirror(fetchFromEditor, [folder, resolvePath(folder, "../samples")], bundled),
    bundle: { folder, frontEnds: FRONT_ENDS },
    send: (message: unknown) => post({ kind: "message", message }),
  };
  if (role.name === "server") receive = startServer(context);
  else if (role.name === "adapter") receive = startAdapter(context, role.workingFolder);
  else void runJob(context, role).then(context.send);
}

self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") start(data.role, data.bundleFolder);
  else if (data.kind === "fetched") deliver?.(data.fetched);
  else receive?.(data.message);
};
