// A debugger's front end, talking to the built command over standard input and output.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import Ajv from "ajv";
import { expect, onTestFinished } from "vitest";
import { COMMAND, folderWith } from "./command";
import type { Tree } from "./memory-files";
import { TOY } from "./toy-cpu";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- A body's shape depends on its request.
type Body = any;

/** With `DAP_SCHEMA` naming the protocol's JSON schema, every message of the adapter is checked against it. */
const schema = process.env.DAP_SCHEMA && JSON.parse(readFileSync(process.env.DAP_SCHEMA, "utf8"));
const ajv =
  schema && new Ajv({ strict: false, validateFormats: false }).addSchema({ definitions: schema.definitions }, "dap");

function checkAgainstSchema(message: Body) {
  const name: string = message.command ?? message.event;
  const kind =
    message.success === false
      ? "ErrorResponse"
      : `${name[0].toUpperCase()}${name.slice(1)}${message.event ? "Event" : "Response"}`;
  if (ajv && !name.includes("/") && !ajv.validate(`dap#/definitions/${kind}`, message))
    return `${kind}: ${ajv.errorsText()}`;
  return undefined;
}

export class Debugger {
  readonly events: Dap.Event[] = [];
  /** Every message, as `response:launch` or `event:stopped`. */
  readonly order: string[] = [];
  capabilities!: Dap.Capabilities;
  private readonly child = spawn(process.execPath, [COMMAND, "dap"], { stdio: ["pipe", "pipe", "inherit"] });
  private readonly inbox: Body[] = [];
  private readonly waiting = new Set<() => void>();
  private readonly violations: string[] = [];
  private sequence = 0;

  constructor(readonly folder: string) {
    let pending = Buffer.alloc(0);
    this.child.stdout.on("data", (chunk: Buffer) => {
      pending = Buffer.concat([pending, chunk]);
      for (let end; (end = pending.indexOf("\r\n\r\n")) >= 0;) {
        const stop = end + 4 + Number(/\d+/.exec(pending.subarray(0, end).toString())![0]);
        if (pending.length < stop) break;
        this.receive(JSON.parse(pending.subarray(end + 4, stop).toString()));
        pending = pending.subarray(stop);
      }
    });
    onTestFinished(() => {
      this.child.kill();
      expect(this.violations).toEqual([]);
    });
  }

  /** Starts `main.asm`, by default for the toy CPU. `configure` runs where an editor sends its breakpoints. */
  static async start(
    source: string | Tree,
    launch: object = {},
    configure?: (session: Debugger) => Promise<unknown>,
    initialize: object = {},
  ) {
    const sources = typeof source === "string" ? { "main.asm": source } : source;
    const session = new Debugger(folderWith({ "toy.isa": TOY, ...sources }));
    session.capabilities = await session.request("initialize", {
      adapterID: "wirewrap",
      supportsInvalidatedEvent: true,
      ...initialize,
    });
    await session.request("launch", { cwd: session.folder, program: "main.asm", cpu: "toy.isa", ...launch });
    await configure?.(session);
    await session.request("configurationDone");
    return session;
  }

  path(name: string) {
    return join(this.folder, name);
  }

  async request(command: string, given: object = {}): Promise<Body> {
    const seq = ++this.sequence;
    const text = JSON.stringify({ seq, type: "request", command, arguments: { threadId: 1, ...given } });
    this.child.stdin.write(`Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`);
    const { success, message, body } = await this.take((reply) => reply.request_seq === seq);
    if (!success) throw new Error(message);
    return body;
  }

  async event(name: string): Promise<Body> {
    return (await this.take((message) => message.event === name)).body;
  }

  async frames(): Promise<Dap.StackFrame[]> {
    return (await this.request("stackTrace")).stackFrames;
  }

  /** Waits for the next stop. */
  async stop(): Promise<Dap.StoppedEvent["body"] & { line: number; stack: string[] }> {
    const body = await this.event("stopped");
    const frames = await this.frames();
    return { ...body, line: frames[0].line, stack: frames.map(({ name, line }) => `${name}:${line}`) };
  }

  async move(command: string, given?: object) {
    await this.request(command, given);
    return this.stop();
  }

  /** The line after each of some moves. */
  async lines(...commands: string[]) {
    const lines = [];
    for (const command of commands) lines.push((await this.move(command)).line);
    return lines;
  }

  async breakAt(...breakpoints: (number | Dap.SourceBreakpoint)[]): Promise<Dap.Breakpoint[]> {
    return this.breakIn("main.asm", ...breakpoints);
  }

  async breakIn(name: string, ...wanted: (number | Dap.SourceBreakpoint)[]): Promise<Dap.Breakpoint[]> {
    const breakpoints = wanted.map((each) => (typeof each === "number" ? { line: each } : each));
    return (await this.request("setBreakpoints", { source: { path: this.path(name) }, breakpoints })).breakpoints;
  }

  async watch(expression: string, context = "watch"): Promise<string> {
    return (await this.request("evaluate", { expression, context, frameId: 1 })).result;
  }

  async scope(
    name: string,
  ): Promise<{ variablesReference: number; variables: Dap.Variable[]; values: Record<string, string> }> {
    const { scopes } = await this.request("scopes", { frameId: 1 });
    const { variablesReference } = scopes.find((scope: Dap.Scope) => scope.name === name);
    const { variables } = await this.request("variables", { variablesReference });
    return {
      variablesReference,
      variables,
      values: Object.fromEntries(variables.map((each: Dap.Variable) => [each.name, each.value])),
    };
  }

  output(category = "stdout") {
    return this.events
      .flatMap(({ event, body }) => (event === "output" && body.category === category ? body.output : []))
      .join("");
  }

  private receive(message: Body) {
    this.violations.push(...[checkAgainstSchema(message) ?? []].flat());
    this.order.push(`${message.type}:${message.command ?? message.event}`);
    if (message.event) this.events.push(message);
    this.inbox.push(message);
    for (const look of this.waiting) look();
  }

  private take(matches: (message: Body) => boolean): Promise<Body> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`no answer after ${this.order.slice(-5).join(", ")}`)), 90_000);
      const look = () => {
        const index = this.inbox.findIndex(matches);
        if (index < 0) return;
        this.waiting.delete(look);
        clearTimeout(timer);
        resolve(this.inbox.splice(index, 1)[0]);
      };
      this.waiting.add(look);
      look();
    });
  }
}
