// Every request that the adapter answers, as a table. The work is done by the objects that own its subject.
import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import { DISPLAYS } from "../core/debug/display";
import { HasMoved } from "../core/debug/hot-swap";
import { saveMachine } from "../core/machine/saved-machine";
import { InputError } from "../core/text/diagnostic";
import { pathOfName } from "../protocol/uris";
import { Breakpoints } from "./breakpoints";
import { CAPABILITIES } from "./capabilities";
import { type Client, THREAD_ID } from "./client";
import { Debuggee, type AdapterHost, assembleLaunch } from "./debuggee";
import { disassemble } from "./disassembly";
import { Evaluation } from "./evaluation";
import { Execution } from "./execution";
import type { CustomRequests, LaunchArguments } from "./extensions";
import { Hardware } from "./hardware";
import { inlineValues } from "./inline-values";
import { readMemory, writeMemory } from "./memory";
import { firmwareOffer, obstacleOf, offerToLoad } from "./offers";
import { stackFrames } from "./stack-frames";
import { firstPlace, listMemories, locate, readUnits, search } from "./units";
import { Variables } from "./variables";
import { Cancellation, WaveformComparison, readMapping } from "./waveform-comparison";

/** Gives the body of the response. It throws an `InputError` or a `Rejection` to refuse. */
export type Handler = (given: never, requestId: number) => unknown;

type CustomHandlers = {
  [Name in keyof CustomRequests]: (
    given: CustomRequests[Name][0],
  ) => CustomRequests[Name][1] | Promise<CustomRequests[Name][1]>;
};

/** What exists once a program has been launched. */
interface Launched {
  readonly debuggee: Debuggee;
  readonly execution: Execution;
  readonly variables: Variables;
  readonly evaluation: Evaluation;
}

const byInstruction = ({ granularity }: { granularity?: Dap.SteppingGranularity }): boolean =>
  granularity === "instruction";

export class Requests {
  private readonly breakpoints: Breakpoints;
  private current: Launched | undefined;
  /** Set while a launch waits for it. */
  private pending: { readonly comparison: WaveformComparison; readonly requestId: number } | undefined;
  private isConfigured = false;
  /** What is left of a launch once the client has sent its breakpoints. */
  private begin: (() => void) | undefined;
  private readonly gotoTargets: Parameters<Execution["jumpTo"]>[0][] = [];

  constructor(
    private readonly host: AdapterHost,
    private readonly client: Client,
  ) {
    this.breakpoints = new Breakpoints(client);
  }

  private readonly standard: Record<string, Handler> = {
    initialize: (given: Dap.InitializeRequestArguments) => this.initialize(given),
    launch: (given: LaunchArguments, id) => this.launch(given, id),
    restart: (given: { arguments?: LaunchArguments }, id) =>
      this.launch(given.arguments ?? this.run.debuggee.given, id),
    configurationDone: () => this.finishConfiguration(),
    terminate: () => this.terminate(),
    disconnect: () => this.dispose(),
    cancel: (given: Dap.CancelArguments) => this.cancel(given),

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
      exceptionId: this.run.execution.pause?.exceptionId ?? "fault",
      description: this.run.execution.pause?.description,
      breakMode: "always",
    }),
    source: ({ source, sourceReference }: Dap.SourceArguments) => ({
      content:
        this.client.servedText(source?.sourceReference ?? sourceReference) ??
        refuse("there is no source here; open the disassembly view"),
    }),
    scopes: ({ frameId = 1 }: Dap.ScopesArguments) => ({ scopes: this.run.variables.scopes(frameId) }),
    variables: (given: Dap.VariablesArguments) => ({
      variables: this.client.variables(this.run.debuggee.view(() => this.run.variables.list(given))),
    }),
    setVariable: ({ variablesReference, name, value, format }: Dap.SetVariableArguments) =>
      this.run.evaluation.assign(this.run.variables.expressionOf(variablesReference, name), value, undefined, format),
    setExpression: ({ expression, value, frameId, format }: Dap.SetExpressionArguments) =>
      this.run.evaluation.assign(expression, value, frameId, format),
    evaluate: (given: Dap.EvaluateArguments) => this.run.evaluation.evaluate(given),
    completions: (given: Dap.CompletionsArguments) => ({ targets: this.run.evaluation.complete(given) }),
    readMemory: (given: Dap.ReadMemoryArguments) => this.run.debuggee.view(() => readMemory(this.run.debuggee, given)),
    writeMemory: (given: Dap.WriteMemoryArguments) => writeMemory(this.run.execution, given),
    disassemble: (given: Dap.DisassembleArguments) => ({
      instructions: disassemble(this.run.debuggee, this.client, given),
    }),
  };

  private readonly custom: CustomHandlers = {
    "wirewrap/edited": ({ path, text }) => {
      const { changes, isRunning } = this.run.execution;
      this.client.edits.note(this.ownPath(path), text);
      return changes.afterEdit(!isRunning);
    },
    "wirewrap/applyChanges": ({ resumes = false }) => this.applyChanges(resumes),
    "wirewrap/stepIntoMeaning": () => void this.run.execution.stepIntoMeaning(),
    "wirewrap/firmware": ({ path }) => ({
      offer: path === undefined ? firmwareOffer(this.run.debuggee) : offerToLoad(this.run.debuggee, pathOfName(path)),
    }),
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
    "wirewrap/firstPlace": () => firstPlace(this.run.debuggee),
    "wirewrap/units": (given) => this.run.debuggee.view(() => readUnits(this.run.debuggee, given)),
    "wirewrap/locate": (given) => locate(this.run.debuggee, given),
    "wirewrap/search": (given) => search(this.run.debuggee, given),
    "wirewrap/inlineValues": ({ path, line }) => ({
      values: inlineValues(this.run.debuggee, this.client, this.run.variables, this.ownPath(path), line),
    }),
  };

  readonly handlers: ReadonlyMap<string, Handler> = new Map(
    Object.entries<Handler>({ ...this.standard, ...this.custom }),
  );

  /** Reads the files that a launch or a restart will read, and changes nothing. */
  rehearse(given: LaunchArguments | undefined): void {
    const wanted = given ?? this.run.debuggee.given;
    try {
      assembleLaunch(this.host, wanted);
      readMapping(this.host, wanted);
    } catch (error) {
      obstacleOf(this.host, wanted, error);
    }
  }

  private get run(): Launched {
    return this.current ?? refuse("no program is running");
  }

  private initialize(given: Dap.InitializeRequestArguments): Dap.Capabilities {
    this.client.abilities = given;
    this.client.notify("initialized");
    return CAPABILITIES;
  }

  /** If the program cannot start, the run before it stays as it is. */
  private launch(given: LaunchArguments, requestId: number): Promise<void> | void {
    const { host, client } = this;
    client.isExtension = given.isExtension === true;
    client.edits.lookAgain();
    this.pending?.comparison.cancel();
    let debuggee: Debuggee;
    try {
      debuggee = new Debuggee(host, given, client);
    } catch (error) {
      this.refuseLaunch(given, error);
    }
    if (given.waveform === undefined) return this.start(debuggee);
    const comparison = new WaveformComparison(debuggee, client, given.waveform);
    this.pending = { comparison, requestId };
    return this.compare(debuggee, comparison).catch((error: unknown) => this.refuseLaunch(given, error));
  }

  private refuseLaunch(given: LaunchArguments, error: unknown): never {
    if (error instanceof Cancellation) throw error;
    const { host, client } = this;
    const obstacle = obstacleOf(host, given, error);
    if (client.isExtension) client.tell("wirewrap/obstacle", obstacle);
    else for (const { advice } of obstacle.offer?.steps ?? []) client.log(`help: ${advice}`);
    throw error;
  }

  private start(debuggee: Debuggee): void {
    const execution = this.adopt(debuggee);
    this.whenConfigured(() => execution.begin());
  }

  /** Without a difference there is nothing to debug. */
  private async compare(debuggee: Debuggee, comparison: WaveformComparison): Promise<void> {
    const report = await comparison.run();
    debuggee.hardware = Hardware.of(report);
    comparison.announce(report);
    if (debuggee.hardware) return this.start(debuggee);
    const end = (): void => {
      this.client.notify("exited", { exitCode: report.verdict === "same" ? 0 : 1 });
      this.terminate();
    };
    // The launch is answered first.
    this.whenConfigured(() => setTimeout(end));
  }

  /** Nothing else takes long enough to be cancelled. */
  private cancel({ requestId, progressId }: Dap.CancelArguments): void {
    const { pending } = this;
    if (pending && (requestId === pending.requestId || progressId === pending.comparison.progressId))
      pending.comparison.cancel();
  }

  private applyChanges(resumes: boolean): { moved?: string } {
    const { debuggee: earlier, execution } = this.run;
    if (execution.isRunning) refuse("pause the machine first");
    this.client.edits.lookAgain();
    try {
      this.adopt(new Debuggee(this.host, earlier.given, this.client, earlier)).takeOver(resumes);
      return {};
    } catch (error) {
      if (error instanceof HasMoved) return { moved: error.message };
      throw error;
    }
  }

  /** Puts a run in the place of the one before it. */
  private adopt(debuggee: Debuggee): Execution {
    const { client, current } = this;
    current?.execution.dispose();
    const execution = new Execution(debuggee, this.breakpoints, client);
    const variables = new Variables(debuggee);
    if (current) client.notify("continued", { threadId: THREAD_ID, allThreadsContinued: true });
    const files = debuggee.files.map(({ path }) => path);
    const descriptions = debuggee.machine.cpu.files.map(({ path }) => path);
    if (client.isExtension) client.tell("wirewrap/launched", { files, descriptions });
    this.current = { debuggee, execution, variables, evaluation: new Evaluation(execution, variables, client) };
    return execution;
  }

  private whenConfigured(begin: () => void): void {
    if (this.isConfigured) begin();
    else this.begin = begin;
  }

  private finishConfiguration(): void {
    if (!this.isConfigured) this.begin?.();
    this.isConfigured = true;
  }

  private dispose(): void {
    this.pending?.comparison.cancel();
    this.current?.execution.dispose();
  }

  private terminate(): void {
    this.dispose();
    this.client.notify("terminated");
  }

  private stackTrace({ startFrame = 0, levels }: Dap.StackTraceArguments): Dap.StackTraceResponse["body"] {
    const { changes } = this.run.execution;
    const frames = stackFrames(this.run.debuggee, this.client);
    changes.noteShown(frames.flatMap(({ span }) => span ?? []));
    const all = frames.map(({ frame }, index) => {
      const shown = changes.isWithdrawn ? { name: frame.name, line: 0, column: 0 } : frame;
      return { id: index + 1, ...shown };
    });
    return { stackFrames: all.slice(startFrame, levels ? startFrame + levels : undefined), totalFrames: all.length };
  }

  private ownPath(name: string): string {
    return this.client.ownPath(name, this.run.debuggee.files) ?? pathOfName(name);
  }

  private findGotoTargets({ source, line }: Dap.GotoTargetsArguments): Dap.GotoTarget[] {
    const { map, addresses } = this.run.debuggee;
    const path = this.ownPath(source.path ?? "");
    if (this.run.debuggee.files.some((file) => file.path === path && this.client.edits.hasChanged(file)))
      refuse("this file has changed; apply the changes first");
    const found = map.sitesFrom(path, this.client.ownLine(line));
    return (found?.sites ?? []).map((site) => ({
      id: this.gotoTargets.push(site),
      label: map.describe(site),
      line: this.client.line(found?.line ?? 0),
      instructionPointerReference: addresses.referenceToCode(site),
    }));
  }
}

function refuse(message: string): never {
  throw new InputError(message);
}
