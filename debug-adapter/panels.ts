import { controlLights } from "../core/debug/control-lights";
import { hasConsole } from "../core/isa/console";
import { Machine, type Reaction } from "../core/machine/machine";
import type { Control, Instrument } from "../core/panels/instrument";
import { instrumentsOf } from "../core/panels/instruments";
import { type FrameOf, isOperated, isScreen } from "../core/panels/model";
import { InputError } from "../core/text/diagnostic";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";

const FRAME_MS = 16;
const GLANCE_MS = 200;

/** Shows a machine's panels to the client. It sends frames only as fast as they are asked for, so none pile up. */
export class Panels {
  private readonly machine: Machine;
  private readonly instruments: readonly Instrument[];
  /** The last frame of each panel, as JSON. */
  private sent: string[] = [];
  /** What the screens show of a machine that has nothing in it, until the program has drawn on one. */
  private blank: string | undefined;
  private glance: ReturnType<typeof setTimeout> | undefined;
  private isWanted = false;
  private lookedAt = -Infinity;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `isSettled` is false while a search passes through moments that nobody wants to see. */
  constructor(
    private readonly debuggee: Debuggee,
    private readonly client: Client,
    private readonly isSettled: () => boolean,
  ) {
    this.machine = debuggee.machine;
    const { cpu } = this.machine;
    const microcode = cpu.microcode?.hasMeanings || debuggee.given.microSteps ? cpu.microcode : undefined;
    const lights = microcode ? controlLights(microcode, () => debuggee.point) : [];
    this.instruments = [...instrumentsOf(cpu), ...lights];
  }

  introduce(): void {
    const { cpu } = this.machine;
    const panels = this.instruments.map(({ layout }) => layout);
    this.client.tell("wirewrap/panels", { name: cpu.name, hasConsole: hasConsole(cpu), panels });
    const screens = panels.some(isScreen);
    if (!screens && !panels.some(isOperated)) return;
    const untouched = new Machine(cpu);
    untouched.reset();
    this.blank = this.screensOf(untouched);
    if (!screens) this.announceUse();
  }

  announceUse(): void {
    if (this.blank !== undefined) this.client.tell("wirewrap/panelsInUse", undefined);
    this.blank = undefined;
  }

  want(isFresh: boolean): void {
    if (isFresh) this.sent = [];
    this.isWanted = true;
    this.notice();
  }

  /** The machine may have changed. */
  notice(): void {
    if (this.blank !== undefined) this.glance ??= setTimeout(() => this.glanceAtScreens(), GLANCE_MS);
    if (this.isWanted && this.timer === undefined)
      this.timer = setTimeout(() => this.send(), Math.max(0, this.lookedAt + FRAME_MS - performance.now()));
  }

  control(panel: number, index: number): Control {
    const control = this.instruments[panel]?.controls?.[index];
    if (!control) throw new InputError(`panel ${panel} has no switch or button ${index}`);
    return control;
  }

  /** How an idle machine would notice its switches and buttons. */
  reactionToControls(): Reaction {
    const { machine } = this;
    const controls = this.instruments.flatMap((instrument) => instrument.controls ?? []);
    return machine.reactionTo(controls.map((control) => () => control.turn(machine, !control.isOn(machine))));
  }

  dispose(): void {
    this.isWanted = false;
    this.blank = undefined;
    clearTimeout(this.timer);
    clearTimeout(this.glance);
  }

  /** It is also called as the session ends, which would come before the next glance. */
  glanceAtScreens(): void {
    clearTimeout(this.glance);
    this.glance = undefined;
    if (this.blank !== undefined && this.screensOf(this.machine) !== this.blank) this.announceUse();
  }

  private screensOf(machine: Machine): string {
    return JSON.stringify(this.instruments.filter(({ layout }) => isScreen(layout)).map((each) => each.read(machine)));
  }

  private send(): void {
    this.timer = undefined;
    this.lookedAt = performance.now();
    if (!this.isSettled()) return;
    const current = this.debuggee.view(() => this.instruments.map((instrument) => instrument.read(this.machine)));
    const frames = current.map((frame, index): FrameOf | null => {
      const before = this.sent[index];
      this.sent[index] = JSON.stringify(frame);
      return this.sent[index] === before ? null : frame;
    });
    if (frames.every((frame) => frame === null)) return;
    this.isWanted = false;
    this.client.tell("wirewrap/frames", { frames });
  }
}
