import type { Page } from "playwright-core";

/**
 * What a debug adapter has told the page, overheard on its socket. The page alone cannot show when a step is over: a
 * second stop on one line looks like the first, and old values stay until new ones come.
 */
export class DebugTraffic {
  stops = 0;
  /** The line of the top frame, once it is known for the last stop. */
  line: number | undefined;
  hasVariables = false;

  constructor(page: Page) {
    page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => this.overhear(payload.toString())));
  }

  private overhear(messages: string): void {
    for (const [mark, line] of messages.matchAll(
      /"event":"stopped"|"stackFrames":\[\{.*?"line":(\d+)|"variables":\[/g,
    )) {
      if (line) this.line ??= Number(line);
      else if (mark.includes("variables")) this.hasVariables = true;
      else {
        this.stops++;
        this.line = undefined;
        this.hasVariables = false;
      }
    }
  }
}
