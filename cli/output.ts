// Standard output and standard error. Node's streams take some milliseconds to load, so they are avoided where that is safe.
import { fstatSync, writeSync } from "node:fs";
import { codeOf } from "./disk";

export class Output {
  private stream: NodeJS.WriteStream | undefined;
  private isDevice: boolean | undefined;

  constructor(
    private readonly descriptor: number,
    private readonly open: () => NodeJS.WriteStream,
  ) {}

  get isTerminal(): boolean {
    return this.isOnDevice() && this.openStream().isTTY;
  }

  write(content: string | Uint8Array): void {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    const written = this.needsStream() ? 0 : this.writeDirectly(bytes);
    if (written < bytes.length) this.openStream().write(bytes.subarray(written));
  }

  /** Resolves once the reader has room for all that was written. */
  async flush(): Promise<void> {
    const { stream } = this;
    if (stream) await new Promise((resolve) => stream.write("", resolve));
  }

  /** Only the stream knows a Windows console. Once it is used, it must be, or the order would change. */
  private needsStream(): boolean {
    return this.stream !== undefined || (process.platform === "win32" && this.isOnDevice());
  }

  private isOnDevice(): boolean {
    this.isDevice ??= fstatSync(this.descriptor).isCharacterDevice();
    return this.isDevice;
  }

  private openStream(): NodeJS.WriteStream {
    this.stream ??= this.open().on("error", giveUp);
    return this.stream;
  }

  /** Gives how many bytes it has written before a pipe that does not block was full. */
  private writeDirectly(bytes: Uint8Array): number {
    let written = 0;
    try {
      while (written < bytes.length) written += writeSync(this.descriptor, bytes, written);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") giveUp(error);
    }
    return written;
  }
}

/** A reader such as `head` may close the pipe early, which is no failure. A full disk is one. */
function giveUp(error: unknown): never {
  if (["EPIPE", "EOF", "ECONNRESET"].includes(codeOf(error))) process.exit();
  try {
    writeSync(2, `wirewrap: error: cannot write the output (${codeOf(error)})\n`);
  } finally {
    process.exit(1);
  }
}

export const stdout = new Output(1, () => process.stdout);
export const stderr = new Output(2, () => process.stderr);
