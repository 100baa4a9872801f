// Keeps the client from showing a wrong place while the files of a run are edited.
import { nameOf } from "../core/text/paths";
import { type Span, lineOf } from "../core/text/source-file";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";
import type { ChangeReport } from "./extensions";
import { stackFrames } from "./stack-frames";

const MOST_WATCHED_FRAMES = 64;

export class Changes {
  /**
   * Whether the frames of this stop have lost their sources. A client keeps a frame's line until it asks again, and
   * then moves the cursor there, which must not happen while somebody types. The extension marks the line itself.
   */
  isWithdrawn = false;
  /** The lines at which the client was shown the frames of this stop. */
  private shown: { readonly span: Span; readonly line: number | undefined }[] = [];
  private hasWarned = false;

  constructor(
    private readonly debuggee: Debuggee,
    private readonly client: Client,
  ) {}

  atStop(): void {
    const { client } = this;
    client.edits.lookAgain();
    this.isWithdrawn = false;
    this.shown = [];
    const { files } = this.report();
    if (files.length > 0 && client.isExtension) client.tell("wirewrap/changes", { files });
    else if (files.length > 0 && !this.hasWarned)
      client.log(`${files.join(", ")} changed after the run began; restart to use the new text.`, "important");
    this.hasWarned = files.length > 0;
  }

  noteShown(spans: readonly Span[]): void {
    this.shown = spans.slice(0, MOST_WATCHED_FRAMES).map((span) => ({ span, line: this.lineNow(span) }));
  }

  afterEdit(isStopped: boolean): ChangeReport {
    if (isStopped && !this.isWithdrawn && this.shown.some(({ span, line }) => this.lineNow(span) !== line)) {
      this.isWithdrawn = true;
      this.client.invalidate();
    }
    return this.report();
  }

  private lineNow(span: Span): number | undefined {
    return this.client.edits.lineNow(span.file, lineOf(span));
  }

  private report(): ChangeReport {
    const { debuggee, client } = this;
    const files = debuggee.files.filter((file) => client.edits.hasChanged(file)).map(({ path }) => nameOf(path));
    const span = this.isWithdrawn ? stackFrames(debuggee, client)[0].span : undefined;
    const line = span && this.lineNow(span);
    return { files, marker: span && line !== undefined ? { path: span.file.path, line } : undefined };
  }
}
