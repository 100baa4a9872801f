// The client's breakpoints. They outlive a run, and are placed anew in each.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { triggerOn } from "../core/debug/annotations";
import type { Location } from "../core/machine/call-stack";
import type { Breakpoint, Trigger } from "../core/debug/breakpoint-monitor";
import { type InnerPoint, withLocals } from "../core/debug/inner-steps";
import { statementFrom } from "../core/debug/meaning-outline";
import type { WatchParser } from "../core/debug/watch-parser";
import { LineMap } from "../core/text/line-map";
import type { SourceFile } from "../core/text/source-file";
import type { Machine } from "../core/machine/machine";
import { InputError } from "../core/text/diagnostic";
import { pathOfName } from "../protocol/uris";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";
import { HitCounter } from "./hit-counts";

export interface ArmedBreakpoint extends Breakpoint {
  readonly id?: number;
  /** The `reason` of the stop that it causes. */
  readonly reason: string;
  readonly counter?: HitCounter;
  /** Set for a logpoint, which does not stop. */
  readonly log?: (machine: Machine, point?: InnerPoint) => string;
}

export const EXCEPTION_FILTERS: DebugProtocol.ExceptionBreakpointsFilter[] = [
  {
    filter: "illegal",
    label: "Illegal instructions",
    default: true,
    description: "Bits that are no instruction of this CPU.",
  },
  {
    filter: "fault",
    label: "Faults",
    default: true,
    description: "An instruction faults, or the CPU enters a handler for that.",
  },
  { filter: "interrupt", label: "Interrupts", description: "The CPU enters an interrupt handler." },
  { filter: "romWrite", label: "Writes to ROM", description: "The program writes to memory that is read-only." },
  {
    filter: "unwrittenRead",
    label: "Reads of unwritten memory",
    description: "The program reads memory that nothing has loaded or written.",
  },
];

interface Options {
  readonly condition?: string;
  readonly hitCondition?: string;
  readonly logMessage?: string;
}

/** Finds where a breakpoint belongs in a run. Throws an `InputError` if it belongs nowhere. */
type Placer = (debuggee: Debuggee) => { trigger: Trigger; shown?: Partial<DebugProtocol.Breakpoint> };

interface RequestedBreakpoint {
  readonly id: number;
  /** All that the client said of it. One that is sent again unchanged keeps its id and its count. */
  readonly key: string;
  readonly reason: string;
  readonly options: Options;
  readonly place: Placer;
  armed?: ArmedBreakpoint;
  shown: DebugProtocol.Breakpoint;
}

type Expressions = Pick<ArmedBreakpoint, "condition" | "log">;

function readOnce(watchParser: WatchParser, { condition: text, logMessage }: Options): Expressions {
  const condition = text?.trim() ? watchParser.condition(text) : undefined;
  return {
    condition: condition && ((machine) => condition.holds(machine)),
    log: logMessage ? watchParser.message(logMessage) : undefined,
  };
}

/** Inside an instruction, what a name means is known only there. */
function readAtEachHit(watchParser: WatchParser, { condition = "", logMessage }: Options): Expressions {
  const holds = (machine: Machine, point?: InnerPoint): boolean =>
    point?.view(() => watchParser.condition(withLocals(condition, point.frames[0])).holds(machine)) ?? false;
  const log = (machine: Machine, point?: InnerPoint): string => {
    const text = (logMessage ?? "").replace(/\{[^{}]*\}/g, (hole) => withLocals(hole, point?.frames[0]));
    return point?.view(() => watchParser.message(text)(machine)) ?? "";
  };
  return { condition: condition.trim() ? holds : undefined, log: logMessage ? log : undefined };
}

export class Breakpoints {
  filters = new Set(EXCEPTION_FILTERS.filter((each) => each.default).map(({ filter }) => filter));
  onChange: () => void = () => undefined;
  private readonly groups = new Map<string, RequestedBreakpoint[]>();
  /** For each group of lines, the text in which they were counted. */
  private readonly texts = new Map<string, string | undefined>();
  private debuggee: Debuggee | undefined;
  private nextId = 1;

  constructor(private readonly client: Client) {}

  get armed(): ArmedBreakpoint[] {
    if (!this.debuggee || this.debuggee.given.noDebug) return [];
    const kinds = {
      interrupt: "interrupt",
      romWrite: "romWrite",
      unwrittenRead: "unwrittenRead",
      fault: "trap",
    } as const;
    return [
      ...[...this.groups.values()].flat().flatMap(({ armed }) => armed ?? []),
      ...Object.entries(kinds).flatMap(([filter, kind]) =>
        this.filters.has(filter) ? { trigger: { kind }, reason: "exception" } : [],
      ),
      ...this.debuggee.commentBreakpoints.map((each) => ({
        ...each,
        reason: each.trigger.kind === "code" ? "exception" : "data breakpoint",
      })),
    ];
  }

  attach(debuggee: Debuggee): void {
    this.debuggee = debuggee;
    for (const breakpoint of [...this.groups.values()].flat()) {
      this.arm(breakpoint);
      this.client.notify("breakpoint", { reason: "changed", breakpoint: breakpoint.shown });
    }
  }

  setLines({ source, breakpoints, lines = [] }: DebugProtocol.SetBreakpointsArguments): DebugProtocol.Breakpoint[] {
    const path = pathOfName(source.path ?? source.name ?? "");
    // The lines count in the text that the client has now, which may be neither this run's nor the next one's.
    const own = this.client.ownPath(path, this.debuggee?.files ?? []) ?? path;
    this.client.edits.lookAgain();
    const text = this.client.edits.textOf(own);
    const group = `lines ${path}`;
    if (this.texts.get(group) !== text) this.groups.delete(group);
    this.texts.set(group, text);
    const wanted = breakpoints ?? lines.map((line): DebugProtocol.SourceBreakpoint => ({ line }));
    return this.replace(group, "breakpoint", wanted, ({ line, column }, debuggee) => {
      const ownPath = this.client.ownPath(path, debuggee.files);
      const file = debuggee.files.find((each) => each.path === ownPath);
      if (!file) throw new InputError("this file is not part of the program");
      const written = this.client.ownLine(line);
      const from = text === undefined || text === file.text ? written : new LineMap(file.text, text).toOldFrom(written);
      if (from === undefined) throw new InputError("this line is new; apply the changes first");
      if (!debuggee.machine.cpu.files.includes(file)) return this.atLine(debuggee, file, from);
      return this.atStatement(file, from, column === undefined ? 0 : column - this.client.firstColumn);
    });
  }

  setFunctions({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments): DebugProtocol.Breakpoint[] {
    return this.replace("functions", "function breakpoint", breakpoints, ({ name }, debuggee) => {
      const { map, vocabulary, machine } = debuggee;
      const label = vocabulary.findSymbol(name.trim());
      const address = (): number => debuggee.watchParserAt().values(name)(machine)[0];
      return this.at(
        debuggee,
        label?.space ? map.locationOfLabel(label) : map.locationOf({ space: "", address: address(), bitOffset: 0 }),
      );
    });
  }

  setInstructions({ breakpoints }: DebugProtocol.SetInstructionBreakpointsArguments): DebugProtocol.Breakpoint[] {
    return this.replace(
      "instructions",
      "instruction breakpoint",
      breakpoints,
      ({ instructionReference, offset }, debuggee) =>
        this.at(debuggee, debuggee.addresses.parseCode(instructionReference, offset)),
    );
  }

  setData({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments): DebugProtocol.Breakpoint[] {
    return this.replace("data", "data breakpoint", breakpoints, ({ dataId, accessType = "write" }, debuggee) => ({
      trigger: triggerOn(debuggee.watchParserAt().watch(dataId), accessType, debuggee.machine),
    }));
  }

  setFilters({
    filters = [],
    filterOptions = [],
  }: DebugProtocol.SetExceptionBreakpointsArguments): DebugProtocol.Breakpoint[] {
    const all = [...filters, ...filterOptions.map(({ filterId }) => filterId)];
    this.filters = new Set(all);
    this.onChange();
    return all.map((id) => ({ verified: EXCEPTION_FILTERS.some(({ filter }) => filter === id) }));
  }

  private atLine({ map, addresses }: Debuggee, file: SourceFile, from: number): ReturnType<Placer> {
    const found = map.sitesFrom(file.path, from);
    if (!found) throw new InputError("there is no instruction on this line or below it");
    const line = this.client.edits.lineNow(file, found.line);
    if (line === undefined) throw new InputError("this line has changed; apply the changes first");
    const instructionReference = addresses.referenceToCode(found.sites[0]);
    return {
      trigger: { kind: "code", sites: found.sites },
      shown: { line: this.client.line(line), instructionReference },
    };
  }

  private atStatement(file: SourceFile, from: number, column: number): ReturnType<Placer> {
    const found = statementFrom(file, from, column);
    if (!found) throw new InputError("there is no statement here");
    if (found.owner.kind === "other")
      throw new InputError("only the statements of instructions, operands, tables and functions can stop the machine");
    const { source, ...shown } = this.client.place(found.span);
    if (source.sourceReference) throw new InputError("this line has changed; apply the changes first");
    return { trigger: { kind: "statement", span: found.span }, shown: column > 0 ? shown : { line: shown.line } };
  }

  private at({ map, addresses }: Debuggee, location: Location): ReturnType<Placer> {
    const memory = map.cpu.memories[location.memory];
    if (!map.cpu.counter?.sources.some((source) => source.memory === memory))
      throw new InputError(`no code runs from \`${memory.name}\``);
    const span = map.statementAt(location)?.span;
    const place = span && this.client.place(span);
    const shown = { instructionReference: addresses.referenceToCode(location), ...place };
    return { trigger: { kind: "code", sites: [{ ...location, level: map.leastLevel(location) }] }, shown };
  }

  private replace<T extends Options>(
    group: string,
    reason: string,
    wanted: readonly T[],
    place: (wanted: T, debuggee: Debuggee) => ReturnType<Placer>,
  ): DebugProtocol.Breakpoint[] {
    const earlier = this.groups.get(group) ?? [];
    const breakpoints = wanted.map((options): RequestedBreakpoint => {
      const key = JSON.stringify(options);
      const same = earlier.findIndex((breakpoint) => breakpoint.key === key);
      if (same >= 0) return earlier.splice(same, 1)[0];
      const id = this.nextId++;
      const breakpoint = {
        id,
        key,
        reason,
        options,
        place: (debuggee: Debuggee) => place(options, debuggee),
        shown: { id, verified: false },
      };
      this.arm(breakpoint);
      return breakpoint;
    });
    this.groups.set(group, breakpoints);
    this.onChange();
    return breakpoints.map(({ shown }) => shown);
  }

  private arm(breakpoint: RequestedBreakpoint): void {
    const { debuggee } = this;
    const { id, reason, options } = breakpoint;
    breakpoint.armed = undefined;
    breakpoint.shown = { id, verified: false, reason: "pending", message: "the program has not started" };
    if (!debuggee) return;
    try {
      const { trigger, shown } = breakpoint.place(debuggee);
      const watchParser = debuggee.watchParserAt(trigger.kind === "code" ? trigger.sites[0] : undefined);
      const counter = options.hitCondition?.trim() ? new HitCounter(options.hitCondition) : undefined;
      const read = trigger.kind === "statement" ? readAtEachHit : readOnce;
      breakpoint.armed = { id, reason, trigger, counter, ...read(watchParser, options) };
      breakpoint.shown = { id, verified: true, ...shown };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      breakpoint.shown = { id, verified: false, reason: "failed", message: error.message };
    }
  }
}
