import { createConnection } from "vscode-languageserver/browser";
import { version } from "../package.json";
import { TextReader, TextWriter } from "../protocol/text-transport";
import { serve } from "../server/serve";
import type { Receiver, WorkerContext } from "./context";
import { waveformOpener } from "./waveform-file";

export function startServer({ mirror, bundle, send }: WorkerContext): Receiver {
  const reader = new TextReader();
  const host = { files: mirror, bundle, mirror, openWaveform: waveformOpener(mirror) };
  serve(createConnection(reader, new TextWriter(send)), host, version);
  return (text) => reader.receive(String(text));
}
