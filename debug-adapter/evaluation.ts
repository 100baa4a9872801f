// Expressions from the client: watches, hovers, the debug console, edits and the places of data breakpoints.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { triggerOn } from "../core/debug/annotations";
import { withLocals } from "../core/debug/inner-steps";
import type { WatchParser } from "../core/debug/watch-parser";
import { type Watch, showReading } from "../core/debug/watch";
import { InputError } from "../core/text/diagnostic";
import { hex } from "../core/text/numbers";
import type { Client } from "./client";
import type { Execution } from "./execution";
import { stackFrames } from "./stack-frames";
import type { Variables } from "./variables";

type Shown = Pick<DebugProtocol.Variable, "value" | "variablesReference" | "indexedVariables" | "memoryReference">;

const COMPLETION_TYPES = {
  register: "variable",
  memory: "module",
  device: "class",
  label: "reference",
  constant: "value",
  define: "value",
  macro: "snippet",
  scope: "module",
} as const;

export class Evaluation {
  constructor(
    private readonly execution: Execution,
    private readonly variables: Variables,
    private readonly client: Client,
  ) {}

  /** Only the debug console may assign: a hover or a watch must never change anything. */
  evaluate(given: DebugProtocol.EvaluateArguments): DebugProtocol.EvaluateResponse["body"] {
    const { debuggee } = this.execution;
    const frame = debuggee.point?.frames.at((given.frameId ?? 1) - 1);
    const watchParser = this.phrasesIn(given.frameId);
    return debuggee.view(() =>
      this.evaluateIn(watchParser, { ...given, expression: withLocals(given.expression, frame) }),
    );
  }

  private evaluateIn(
    watchParser: WatchParser,
    { expression, context, format }: DebugProtocol.EvaluateArguments,
  ): DebugProtocol.EvaluateResponse["body"] {
    const { machine } = this.execution.debuggee;
    const assignment = watchParser.assignment(expression);
    if (assignment && context !== "repl")
      throw new InputError("`=` assigns, which only the debug console can; `==` compares");
    if (assignment) {
      this.execution.edit(assignment.prepare(machine));
      this.client.invalidate();
    }
    // Ranges and the CPU's own operands can be compared, but are no parts of an expression.
    if (!assignment && /(\.\.|^\s*[@[]).*[=!]=/.test(expression))
      return { result: String(Number(watchParser.condition(expression).holds(machine))), variablesReference: 0 };
    const { value: result, ...rest } = this.show(assignment?.place ?? watchParser.watch(expression), format);
    return { result, ...rest };
  }

  assign(expression: string, value: string, frameId?: number, format?: DebugProtocol.ValueFormat): Shown {
    const watchParser = this.phrasesIn(frameId);
    const { machine } = this.execution.debuggee;
    const place = watchParser.watch(expression);
    this.execution.edit(place.assignment(machine, watchParser.values(value)(machine)));
    this.client.invalidate();
    return this.show(place, format);
  }

  complete({ text, column }: DebugProtocol.CompletionsArguments): DebugProtocol.CompletionItem[] {
    const before = text.slice(0, column - this.client.firstColumn);
    const word = /[\w$@]*(?:\.(?!\.)[\w$]*)?$/.exec(before)?.[0] ?? "";
    const start = before.length - word.length + this.client.firstColumn;
    return this.execution.debuggee.vocabulary
      .names()
      .filter(({ name }) => name.toLowerCase().startsWith(word.toLowerCase()))
      .map(({ name, kind }) => ({ label: name, type: COMPLETION_TYPES[kind], start, length: word.length }));
  }

  dataBreakpointInfo({
    name,
    variablesReference,
    frameId,
    asAddress,
    bytes,
  }: DebugProtocol.DataBreakpointInfoArguments): DebugProtocol.DataBreakpointInfoResponse["body"] {
    const { machine, addresses, vocabulary } = this.execution.debuggee;
    const atAddress = (): string => {
      const { memory, byte } = addresses.parse(name);
      const size = addresses.bytesPerUnit(memory);
      return `${memory.name}[${Math.floor(byte / size)}..${Math.floor((byte + (bytes ?? 1) - 1) / size)}]`;
    };
    try {
      const space = vocabulary.findSymbol(name)?.space;
      const named = space ? `${space}[${name}]` : name;
      const alone = asAddress ? atAddress() : named;
      const expression = variablesReference ? this.variables.expressionOf(variablesReference, name) : alone;
      const trigger = triggerOn(this.phrasesIn(frameId).watch(expression), "write", machine);
      const { memory, address = 0, count } = trigger.kind === "memory" ? trigger.stretch : {};
      const dataId = memory
        ? `${memory.name}[${hex(address, memory.addressBits)}${count === 1 ? "" : `..+${count}`}]`
        : expression;
      const description = dataId === name || asAddress ? dataId : `${name} (${dataId})`;
      return { dataId, description, accessTypes: ["read", "write", "readWrite"], canPersist: !memory };
    } catch (error) {
      if (error instanceof InputError) return { dataId: null, description: error.message };
      throw error;
    }
  }

  private show(watch: Watch, format?: DebugProtocol.ValueFormat): Shown {
    const reading = watch.read(this.execution.debuggee.machine);
    const value = showReading(reading, this.variables.displayOf(watch.text, format));
    const children = reading.stretch && this.variables.opening(reading.stretch, reading.isRange);
    return { value, variablesReference: 0, ...children };
  }

  /** Registers are the same in every frame, but local labels are not. */
  private phrasesIn(frameId: number | undefined): WatchParser {
    const { debuggee } = this.execution;
    return debuggee.watchParserAt(
      frameId && frameId > 1 ? stackFrames(debuggee, this.client)[frameId - 1]?.location : undefined,
    );
  }
}
