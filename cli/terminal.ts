import { fstatSync, statSync } from "node:fs";
import { Console } from "../core/machine/console";
import { stderr, stdout } from "./output";

/** How long a run waits at its start for a pipe that stays open. */
const GRACE_MS = 100;
const CONTROL_C = 3;
const CONTROL_D = 4;

/** Opening standard input takes time. A terminal is always opened, for Ctrl-C. */
function isWorthOpening(wantsKeys: boolean): boolean {
  const input = fstatSync(0);
  if (!input.isCharacterDevice()) return wantsKeys;
  return process.platform === "win32" || input.rdev !== statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
}

/** Connects a machine's console to standard input and output. */
export class Terminal {
  hasEnded = false;
  isInterrupted = false;
  /** How many bytes have come in. */
  received = 0;
  private stdin: NodeJS.ReadStream | undefined;
  private traced = "";
  private console = new Console();
  private printed: number[] = [];
  private wake: (() => void) | undefined;

  /** With `isCaptured`, output is kept for `takeOutput` instead of being shown. */
  constructor(private readonly isCaptured: boolean) {}

  connect(console: Console): void {
    this.console = console;
    console.onOutput = (byte) => this.printed.push(byte);
  }

  /** Input that is already there must reach the program before its first step, or runs would differ. */
  async open(wantsKeys: boolean): Promise<void> {
    if (!isWorthOpening(wantsKeys)) return this.end();
    const { stdin } = process;
    this.stdin = stdin;
    if (stdin.isTTY) stdin.setRawMode(true);
    stdin.on("data", (bytes: Buffer) => this.receive(bytes));
    for (const event of ["end", "error"]) stdin.on(event, () => this.end());
    const deadline = Date.now() + GRACE_MS;
    while (!stdin.isTTY && !this.hasEnded && Date.now() < deadline) await this.input(deadline - Date.now());
  }

  /** Resolves when there is more input or none will come, or after `timeout` milliseconds. */
  input(timeout?: number): Promise<void> {
    this.stdin?.resume();
    return new Promise((resolve) => {
      const timer = timeout === undefined ? undefined : setTimeout(resolve, timeout);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Shows what was printed, and lets input arrive. A slow reader holds the program back. */
  async flush(): Promise<void> {
    this.console.forgetTaken();
    if (this.console.arrived === 0) this.stdin?.resume();
    const { traced } = this;
    this.traced = "";
    stderr.write(traced);
    await stderr.flush();
    if (!this.isCaptured) stdout.write(this.takeOutput());
    await stdout.flush();
    return new Promise(setImmediate);
  }

  trace(line: string): void {
    this.traced += line;
  }

  takeOutput(): Uint8Array {
    const bytes = Uint8Array.from(this.printed);
    this.printed = [];
    return bytes;
  }

  close(): void {
    if (this.stdin?.isTTY) this.stdin.setRawMode(false);
    this.stdin?.destroy();
  }

  private receive(bytes: Buffer): void {
    const { isTTY } = process.stdin;
    this.isInterrupted ||= isTTY && bytes.includes(CONTROL_C);
    if (this.isInterrupted || (isTTY && bytes.includes(CONTROL_D))) return this.end();
    this.console.feed(bytes);
    this.received += bytes.length;
    // An endless input must not pile up.
    if (this.console.arrived - this.console.taken > 2 ** 20) process.stdin.pause();
    this.wake?.();
  }

  private end(): void {
    this.hasEnded = true;
    this.wake?.();
  }
}
