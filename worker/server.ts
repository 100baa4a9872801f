import { createConnection } from "vscode-languageserver/browser";
import { version } from "../package.json";
import { TextReader, TextWriter } from "../protocol/text-transport";
import { serve } from "../server/serve";
import type { Receiver, WorkerContext } from "./context";

export function startServer({ mirror, bundle, send }: WorkerContext): Receiver {
  const reader = new TextReader();
  serve(createConnection(reader, new TextWriter(send)), { files: mirror, bundle, mirror }, version);
  return (text) => reader.receive(String(text));
}
