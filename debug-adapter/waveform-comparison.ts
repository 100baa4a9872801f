// The part of a launch that compares the program with a waveform. It reports its progress, and can be cancelled.
import { readSource } from "../core/project/catalog";
import type { Launch } from "../core/project/launch";
import { InputError } from "../core/text/diagnostic";
import { nameOf } from "../core/text/paths";
import type { SourceFile } from "../core/text/source-file";
import { type Report, compareWaveform } from "../core/waveform/compare";
import { DamagedWaveform } from "../core/waveform/vcd-header";
import type { Client } from "./client";
import { type AdapterHost, type Debuggee, pathIn } from "./debuggee";
import type { LaunchArguments } from "./extensions";

/** The protocol wants this very message. */
export class Cancellation extends InputError {
  constructor() {
    super("cancelled");
  }
}

let comparisonCount = 0;

export const readMapping = (host: AdapterHost, given: LaunchArguments): SourceFile | undefined =>
  given.mapping === undefined ? undefined : readSource(host.catalog, pathIn(host, given, given.mapping));

export class WaveformComparison {
  readonly progressId = `comparison ${++comparisonCount}`;
  private readonly path: string;
  private isCancelled = false;
  private percentage = 0;

  constructor(
    private readonly debuggee: Debuggee,
    private readonly client: Client,
    waveform: string,
  ) {
    this.path = pathIn(debuggee.host, debuggee.given, waveform);
  }

  /** Throws a `Cancellation`, and what a launch throws for wrong files. */
  async run(): Promise<Report> {
    const { host, given } = this.debuggee;
    const mapping = readMapping(host, given);
    this.showProgress("progressStart");
    try {
      const report = await compareWaveform(this.launchWithInput(), () => this.chunks(), mapping);
      if (this.isCancelled) throw new Cancellation();
      return report;
    } catch (error) {
      throw error instanceof DamagedWaveform ? new InputError(`${this.path}:${error.line}: ${error.message}`) : error;
    } finally {
      this.showProgress("progressEnd");
    }
  }

  cancel(): void {
    this.isCancelled = true;
  }

  /** Says what has come of it, in the debug console and to the extension. */
  announce({ verdict, message, unwatched, draft, diagnostic }: Report): void {
    const { client } = this;
    const { host, launch } = this.debuggee;
    if (draft) client.log(draft.trimEnd());
    if (verdict !== "differs") client.log(`${verdict}: ${message}`);
    if (verdict === "same" && unwatched.length > 0) client.log(`Nothing watched: ${unwatched.join(", ")}.`);
    for (const note of diagnostic?.notes?.toReversed() ?? []) client.log(note.message, "console", note.span);
    if (diagnostic?.help) client.log(`help: ${diagnostic.help}`);
    const cpu = host.catalog.nameOf(launch.cpu);
    if (client.isExtension)
      client.tell("wirewrap/compared", { verdict, message, unwatched, draft, cpu, waveform: this.path });
  }

  private launchWithInput(): Launch {
    const { launch, given } = this.debuggee;
    const start: Launch["start"] = () => {
      const machine = launch.start();
      machine.feed(new TextEncoder().encode(given.input ?? ""));
      return machine;
    };
    return { ...launch, start };
  }

  private async *chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of this.debuggee.host.openWaveform(this.path, (share) => this.advanceTo(share))) {
      if (this.isCancelled) throw new Cancellation();
      yield chunk;
    }
  }

  /** A guess reads the beginning twice, and the bar never goes back. */
  private advanceTo(share: number): void {
    const percentage = Math.floor(100 * share);
    if (percentage <= this.percentage) return;
    this.percentage = percentage;
    this.showProgress("progressUpdate");
  }

  private showProgress(event: "progressStart" | "progressUpdate" | "progressEnd"): void {
    const { client, progressId, percentage } = this;
    const progress = { progressId, title: `Comparing with ${nameOf(this.path)}`, percentage };
    if (client.isExtension) client.tell("wirewrap/progress", { ...progress, isOver: event === "progressEnd" });
    else if (client.abilities.supportsProgressReporting) client.notify(event, { ...progress, cancellable: true });
  }
}
