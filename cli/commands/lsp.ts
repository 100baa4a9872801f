import { createConnection } from "vscode-languageserver/node";
import { version } from "../../package.json";
import { serve } from "../../server/serve";
import type { Command } from "../command";
import { Disk, realPath } from "../disk";
import { tuneForEditing } from "../engine-tuning";
import { BUNDLE } from "../host";
import { SteadyDisk } from "../steady-disk";
import { openWaveform } from "../waveform-file";

export const command: Command = {
  usage: "--stdio",
  description: "Speaks the Language Server Protocol on standard input and output. An editor starts this.",
  flags: {
    stdio: { help: "use standard input and output, which is the only way" },
    clientProcessId: { value: "PID", help: "end when this process does" },
  },
  examples: ["wirewrap lsp --stdio"],

  run() {
    tuneForEditing();
    const host = { files: new SteadyDisk(new Disk()), bundle: BUNDLE, realPath, openWaveform };
    serve(createConnection(process.stdin, process.stdout), host, version);
    return undefined;
  },
};
