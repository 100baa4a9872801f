import { DebugSession } from "@vscode/debugadapter";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { Session } from "../../debug-adapter/session";
import type { Command } from "../command";
import { absolute, openCatalog } from "../host";
import { openWaveform } from "../waveform-file";

/** The library frames the messages, and ends the process when the client goes. */
class StreamSession extends DebugSession {
  private readonly session = new Session(
    { catalog: openCatalog(), workingFolder: absolute("."), openWaveform },
    (message) => ("event" in message ? this.sendEvent(message) : this.sendResponse(message)),
  );

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    this.session.handle(request);
    if (request.command === "disconnect") this.shutdown();
  }
}

export const command: Command = {
  usage: "",
  description: "Serves the Debug Adapter Protocol on standard input and output, for any editor.",
  flags: { stdio: { help: "accepted for editors that always pass it" } },
  examples: ["wirewrap dap"],

  run() {
    new StreamSession().start(process.stdin, process.stdout);
    return undefined;
  },
};
