import type { BreakpointMonitor } from "../core/debug/breakpoint-monitor";
import type { ArmedBreakpoint } from "./breakpoints";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";
import type { Pause } from "./outcome";
import type { Panels } from "./panels";

/** What a run in either direction works with. */
export interface RunContext {
  readonly debuggee: Debuggee;
  readonly client: Client;
  readonly panels: Panels;
  readonly monitor: BreakpointMonitor<ArmedBreakpoint, Pause>;
  /** The exception filters that are on. */
  readonly filters: () => ReadonlySet<string>;
}
