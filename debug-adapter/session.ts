// The rest of this library needs Node.
import { Event, Response } from "@vscode/debugadapter/lib/messages";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { Rejection } from "../core/project/rejection";
import { InputError, isError } from "../core/text/diagnostic";
import { placeOf } from "../core/text/source-file";
import { Client } from "./client";
import type { AdapterHost } from "./debuggee";
import { Requests } from "./requests";
import { Cancellation } from "./waveform-comparison";

const ErrorId = { refused: 1, rejected: 2, internal: 3 } as const;
/** A watch shows its error in its own row. These have nowhere else to show one. */
const SHOWN_TO_USER = new Set(["launch", "restart", "goto", "attach"]);
const STARTS = new Set(["launch", "restart"]);

/** The requests that read files, which a host may have to fetch first. */
export const READS_FILES = new Set([...STARTS, "wirewrap/applyChanges", "wirewrap/firmware"]);

/** Speaks the protocol, over whatever carries it. A request that fails is answered with the reason, and the session lives on. */
export class Session {
  private readonly client: Client;
  private readonly requests: Requests;
  /** The events that a request causes follow its response. */
  private held: DebugProtocol.Event[] | undefined;

  /** `send` gives each message its number. */
  constructor(
    host: AdapterHost,
    private readonly send: (message: DebugProtocol.Response | DebugProtocol.Event) => void,
  ) {
    this.client = new Client(host.catalog.files, (name, body) => {
      const event = new Event(name, body);
      if (this.held) this.held.push(event);
      else send(event);
    });
    this.requests = new Requests(host, this.client);
  }

  /** For a host whose files take time to arrive: reads those that the request needs, and throws what that throws. */
  rehearse({ command, seq, arguments: given }: DebugProtocol.Request): void {
    if (command === "wirewrap/firmware") this.requests.handlers.get(command)?.((given ?? {}) as never, seq);
    else this.requests.rehearse(command === "launch" ? (given ?? {}) : given?.arguments);
  }

  handle(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const answer = (body: unknown): void => this.send(Object.assign(response, { body }));
    const refuse = (error: unknown): void => this.send(failed(response, error, this.client));
    const held: DebugProtocol.Event[] = [];
    this.held = held;
    try {
      const handler = this.requests.handlers.get(request.command);
      if (!handler) throw new InputError(`the request \`${request.command}\` is not supported`);
      const body = handler((request.arguments ?? {}) as never, request.seq);
      if (body instanceof Promise) body.then(answer, refuse);
      else answer(body);
    } catch (error) {
      refuse(error);
    }
    this.held = undefined;
    for (const event of held) this.send(event);
  }
}

function failed(response: DebugProtocol.Response, error: unknown, client: Client): DebugProtocol.Response {
  const first = error instanceof Rejection ? error.diagnostics.find(isError) : undefined;
  const otherId = error instanceof InputError ? ErrorId.refused : ErrorId.internal;
  const id = first ? ErrorId.rejected : otherId;
  const otherMessage = error instanceof Error ? error.message : String(error);
  const message = first ? `${placeOf(first.span)}: ${first.message}` : otherMessage;
  // The extension has a dialog of its own for a program that cannot start.
  const hasOwnDialog = client.isExtension && STARTS.has(response.command);
  const showUser = SHOWN_TO_USER.has(response.command) && !hasOwnDialog && !(error instanceof Cancellation);
  // In a format, braces name variables. Users' text that has some goes in as one.
  const format = message.includes("{")
    ? { format: "{_message}", variables: { _message: message } }
    : { format: message };
  return Object.assign(response, {
    success: false,
    message,
    body: { error: { id, ...format, showUser } },
  });
}
