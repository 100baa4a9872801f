import type { DebugProtocol } from "@vscode/debugprotocol";
import { Catalog } from "../core/project/catalog";
import { READS_FILES, Session } from "../debug-adapter/session";
import type { Receiver, WorkerContext } from "./context";
import { waveformOpener } from "./waveform-file";

export function startAdapter({ mirror, bundle, send }: WorkerContext, workingFolder: string): Receiver {
  let sequence = 0;
  const host = { catalog: new Catalog(mirror, bundle), workingFolder, openWaveform: waveformOpener(mirror) };
  const session = new Session(host, (message) => send(JSON.stringify({ ...message, seq: ++sequence })));
  const handle = async (request: DebugProtocol.Request): Promise<void> => {
    if (READS_FILES.has(request.command)) {
      mirror.forgetAll();
      // The request itself then fails in the same way, and says so.
      await mirror.complete(() => session.rehearse(request)).catch(() => undefined);
    }
    session.handle(request);
  };
  // Requests keep their order while a launch waits for its files.
  let earlier = Promise.resolve();
  return (text) => void (earlier = earlier.then(() => handle(JSON.parse(String(text)) as DebugProtocol.Request)));
}
