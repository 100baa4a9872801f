import { stderr } from "./output";
/** Work that is quicker than this is over before anyone could look. */
const PATIENCE_MS = 300;

/** One line on a terminal that says how far some work has come. Anywhere else it writes nothing. */
export class ProgressLine {
  private readonly began = performance.now();
  private shown = "";

  constructor(private readonly title: string) {}

  show(share: number): void {
    if (!stderr.isTerminal || performance.now() - this.began < PATIENCE_MS) return;
    this.write(`${this.title}: ${Math.floor(100 * share)}% (Ctrl+C cancels)`);
  }

  clear(): void {
    this.write("");
  }

  private write(text: string): void {
    if (text !== this.shown) stderr.write(`\r\x1b[K${text}`);
    this.shown = text;
  }
}
