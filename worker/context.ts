import type { Bundle } from "../core/project/catalog";
import type { Mirror } from "./mirror";

/** What a worker has, whatever it is started as. */
export interface WorkerContext {
  readonly mirror: Mirror;
  readonly bundle: Bundle;
  readonly send: (message: unknown) => void;
}

/** Takes the extension's messages. */
export type Receiver = (message: unknown) => void;
