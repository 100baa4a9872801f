import { InputError } from "../../core/text/diagnostic";
import { isInside } from "../../core/text/paths";
import { DamagedWaveform, type Header } from "../../core/waveform/vcd-header";
import { readHeader } from "../../core/waveform/vcd-reader";
import type { Documents } from "./documents";

/** A waveform's declarations, or why they cannot be read. */
export type HeaderResult = { readonly header: Header } | { readonly refusal: string };

/** The declarations of the waveforms that open mappings are for. They are read as a stream, so they take time to come. */
export class Waveforms {
  private readonly results = new Map<string, HeaderResult>();

  constructor(private readonly documents: Documents) {}

  /** Gives nothing before `load` has ended. */
  get(path: string): HeaderResult | undefined {
    return this.results.get(path);
  }

  /** Reads those that are new or could not be read before, and lets go of all others. */
  async load(paths: readonly string[]): Promise<void> {
    for (const known of this.results.keys()) if (!paths.includes(known)) this.results.delete(known);
    for (const path of paths) {
      const known = this.results.get(path);
      if (!known || "refusal" in known) this.results.set(path, await this.read(path));
    }
  }

  /** Files or folders have changed on the disk. */
  forget(paths: readonly string[]): void {
    for (const known of this.results.keys())
      if (paths.some((path) => isInside(path, known))) this.results.delete(known);
  }

  private async read(path: string): Promise<HeaderResult> {
    try {
      return { header: await readHeader(this.documents.openWaveform(path)) };
    } catch (error) {
      if (error instanceof DamagedWaveform) return { refusal: `${path}:${error.line}: ${error.message}` };
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  }
}
