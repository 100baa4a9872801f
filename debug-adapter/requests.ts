// Every request that the adapter answers, as a table. The work is done by the objects that own its subject.
import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import { DISPLAYS } from "../core/debug/display";
import { saveMachine } from "../core/machine/saved-machine";
import { InputError } from "../core/text/diagnostic";
import { pathOfName } from "../protocol/uris";
import { Breakpoints } from "./breakpoints";
import { CAPABILITIES } from "./capabilities";
import { type Client, DISASSEMBLY_SUFFIX, THREAD_ID } from "./client";
import { Debuggee, type Host, assembleLaunch } from "./debuggee";
import { disassemble } from "./disassembly";
import { Evaluation } from "./evaluation";
import { Execution } from "./execution";
import type { CustomRequests, LaunchArguments } from "./extensions";
import { inlineValues } from "./inline-values";
import { readMemory, writeMemory } from "./memory";
import { stackFrames } from "./stack-frames";
import { listMemories, locate, readUnits, search } from "./units";
import { Variables } from "./variables";

/** Gives the body of the response. It throws an `InputError` or a `Rejection` to refuse. */
export type Handler = (given: never) => unknown;

type CustomHandlers = {
  [Name in keyof CustomRequests]: (
    given: CustomRequests[Name][0],
  ) => CustomRequests[Name][1] | Promise<CustomRequests[Name][1]>;
};

/** What exists once a program has been launched. */
interface Run {
  readonly debuggee: Debuggee;
  readonly execution: Execution;
  readonly variables: Variables;
  readonly evaluation: Evaluation;
}

const byInstruction = ({ granularity }: { granularity?: Dap.SteppingGranularity }): boolean =>
  granularity === "instruction";

export class Requests {
  private readonly breakpoints: Breakpoints;
  private current: Run | undefined;
  private isConfigured = false;
  private readonly gotoTargets: Parameters<Execution["jumpTo"]>[0][] = [];

  constructor(
    private readonly host: Host,
    private readonly client: Client,
  ) {
    this.breakpoints = new Breakpoints(client);
  }

  private readonly standard: Record<string, Handler> = {
    initialize: (given: Dap.InitializeRequestArguments) => this.initialize(given),
    launch: (given: LaunchArguments) => this.launch(given),
    restart: (given: { arguments?: LaunchArguments }) => this.launch(given.arguments ?? this.run.debuggee.given),
    configurationDone: () => this.finishConfiguration(),
    terminate: () => this.terminate(),
    disconnect: () => this.current?.execution.dispose(),

    setBreakpoints: (given: Dap.SetBreakpointsArguments) => ({ breakpoints: this.breakpoints.setLines(given) }),
    setFunctionBreakpoints: (given: Dap.SetFunctionBreakpointsArguments) => ({
      breakpoints: this.breakpoints.setFunctions(given),
    }),
    setInstructionBreakpoints: (given: Dap.SetInstructionBreakpointsArguments) => ({
      breakpoints: this.breakpoints.setInstructions(given),
    }),
    setDataBreakpoints: (given: Dap.SetDataBreakpointsArguments) => ({ breakpoints: this.breakpoints.setData(given) }),
    setExceptionBreakpoints: (given: Dap.SetExceptionBreakpointsArguments) => ({
      breakpoints: this.breakpoints.setFilters(given),
    }),
    dataBreakpointInfo: (given: Dap.DataBreakpointInfoArguments) => this.run.evaluation.dataBreakpointInfo(given),

    continue: () => this.run.execution.resume() ?? { allThreadsContinued: true },
    pause: () => this.run.execution.interrupt(),
    next: (given: Dap.NextArguments) => this.run.execution.stepOver(byInstruction(given)),
    stepIn: (given: Dap.StepInArguments) => this.run.execution.stepIn(byInstruction(given)),
    stepOut: () => this.run.execution.stepOut(),
    stepBack: (given: Dap.StepBackArguments) => this.run.execution.stepBack(byInstruction(given)),
    reverseContinue: () => this.run.execution.reverse(),
    gotoTargets: (given: Dap.GotoTargetsArguments) => ({ targets: this.findGotoTargets(given) }),
    goto: ({ targetId }: Dap.GotoArguments) =>
      this.run.execution.jumpTo(this.gotoTargets[targetId - 1] ?? refuse("there is no such target")),

    threads: () => ({ threads: [{ id: THREAD_ID, name: this.current?.debuggee.machine.cpu.name ?? "CPU" }] }),
    stackTrace: (given: Dap.StackTraceArguments) => this.stackTrace(given),
    exceptionInfo: () => ({
      exceptionId: "fault",
      description: this.run.execution.pause?.description,
      breakMode: "always",
    }),
    source: () => ({ content: this.disassemblyText() }),
    scopes: () => ({ scopes: this.run.variables.scopes() }),
    variables: (given: Dap.VariablesArguments) => ({
      variables: this.client.variables(this.run.variables.list(given)),
    }),
    setVariable: ({ variablesReference, name, value, format }: Dap.SetVariableArguments) =>
      this.run.evaluation.assign(this.run.variables.expressionOf(variablesReference, name), value, undefined, format),
    setExpression: ({ expression, value, frameId, format }: Dap.SetExpressionArguments) =>
      this.run.evaluation.assign(expression, value, frameId, format),
    evaluate: (given: Dap.EvaluateArguments) => this.run.evaluation.evaluate(given),
    completions: (given: Dap.CompletionsArguments) => ({ targets: this.run.evaluation.complete(given) }),
    readMemory: (given: Dap.ReadMemoryArguments) => readMemory(this.run.debuggee, given),
    writeMemory: (given: Dap.WriteMemoryArguments) => writeMemory(this.run.execution, given),
    disassemble: (given: Dap.DisassembleArguments) => ({
      instructions: disassemble(this.run.debuggee, this.client, given),
    }),
  };

  private readonly custom: CustomHandlers = {
    "wirewrap/input": ({ text }) => {
      const { execution, debuggee } = this.run;
      execution.change(() => debuggee.machine.feed(new TextEncoder().encode(text)));
    },
    "wirewrap/whoWrote": ({ expression }) => void this.run.execution.findWriter(expression),
    "wirewrap/display": ({ display, expression }) => {
      this.run.variables.setDisplay(
        DISPLAYS.includes(display) ? display : refuse(`a value is shown as ${DISPLAYS.join(", ")}`),
        expression,
      );
      this.client.invalidate();
    },
    "wirewrap/save": () => ({ text: saveMachine(this.run.debuggee.machine) }),
    "wirewrap/restore": ({ text }) => void this.run.execution.restore(text),
    "wirewrap/profile": () => this.run.execution.profile(),
    "wirewrap/nextFrames": ({ isFresh }) => void this.run.execution.panels.want(isFresh),
    "wirewrap/operate": (given) => void this.run.execution.operate(given),
    "wirewrap/memories": () => ({ memories: listMemories(this.run.debuggee) }),
    "wirewrap/units": (given) => readUnits(this.run.debuggee, given),
    "wirewrap/locate": (given) => locate(this.run.debuggee, given),
    "wirewrap/search": (given) => search(this.run.debuggee, given),
    "wirewrap/inlineValues": ({ path, line }) => ({
      values: inlineValues(this.run.debuggee, this.run.variables, this.ownPath(path), line),
    }),
  };

  readonly handlers: ReadonlyMap<string, Handler> = new Map(
    Object.entries<Handler>({ ...this.standard, ...this.custom }),
  );

  /** Reads the files that a launch or a restart will read, and changes nothing. */
  rehearse(given: LaunchArguments | undefined): void {
    assembleLaunch(this.host, given ?? this.run.debuggee.given);
  }

  private get run(): Run {
    return this.current ?? refuse("no program is running");
  }

  private initialize(given: Dap.InitializeRequestArguments): Dap.Capabilities {
    this.client.abilities = given;
    this.client.notify("initialized");
    return CAPABILITIES;
  }

  /** If the program cannot start, the run before it stays as it is. */
  private launch(given: LaunchArguments): void {
    const debuggee = new Debuggee(this.host, given, this.client);
    this.current?.execution.dispose();
    const execution = new Execution(debuggee, this.breakpoints, this.client);
    const variables = new Variables(debuggee);
    if (this.current) this.client.notify("continued", { threadId: THREAD_ID, allThreadsContinued: true });
    this.current = { debuggee, execution, variables, evaluation: new Evaluation(execution, variables, this.client) };
    if (this.isConfigured) execution.begin();
  }

  private finishConfiguration(): void {
    if (!this.isConfigured) this.current?.execution.begin();
    this.isConfigured = true;
  }

  private terminate(): void {
    this.current?.execution.dispose();
    this.client.notify("terminated");
  }

  private stackTrace({ startFrame = 0, levels }: Dap.StackTraceArguments): Dap.StackTraceResponse["body"] {
    const all = stackFrames(this.run.debuggee, this.client).map(({ frame }, index) => ({ id: index + 1, ...frame }));
    return { stackFrames: all.slice(startFrame, levels ? startFrame + levels : undefined), totalFrames: all.length };
  }

  private ownPath(name: string): string {
    return this.client.ownPath(name, this.run.debuggee.map.programs) ?? pathOfName(name);
  }

  private findGotoTargets({ source, line }: Dap.GotoTargetsArguments): Dap.GotoTarget[] {
    const { map, addresses } = this.run.debuggee;
    const found = map.sitesFrom(this.ownPath(source.path ?? ""), this.client.ownLine(line));
    return (found?.sites ?? []).map((site) => ({
      id: this.gotoTargets.push(site),
      label: map.describe(site),
      line: this.client.line(found?.line ?? 0),
      instructionPointerReference: addresses.referenceToCode(site),
    }));
  }

  private disassemblyText(): string {
    const files = this.run.debuggee.map.programs.flatMap((program) => program.files);
    return (
      files.find(({ path }) => path.endsWith(DISASSEMBLY_SUFFIX))?.text ??
      refuse("there is no source here; open the disassembly view")
    );
  }
}

function refuse(message: string): never {
  throw new InputError(message);
}
