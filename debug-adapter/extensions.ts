// What Wirewrap adds to the Debug Adapter Protocol. The extension and the adapter both go by these types.

import type { Display } from "../core/debug/display";
import type { ProfileReport } from "../core/debug/profile-report";
import type { FrameOf, PanelLayout } from "../core/panels/model";

export const DEBUG_TYPE = "wirewrap";

export interface LaunchArguments {
  readonly program?: string | readonly string[];
  readonly cpu?: string;
  readonly stopOnEntry?: boolean;
  readonly load?: readonly string[];
  readonly set?: Readonly<Record<string, number | string>>;
  readonly input?: string;
  readonly clockHz?: number;
  /** Enters an instruction that has both by its micro-steps, and not by its statements. */
  readonly microSteps?: boolean;
  /** Pauses when the program ends, so that its results and its past can still be looked at. */
  readonly stopOnExit?: boolean;
  /** The name of a test in the sources, to set up and judge. */
  readonly test?: string;
  /** A simulation to compare with. The run stops at the first instruction that differs, and ends if none does. */
  readonly waveform?: string;
  /** The mapping of its signals. Without one they are guessed. */
  readonly mapping?: string;
  readonly noDebug?: boolean;
  /** The folder that relative paths count from. */
  readonly cwd?: string;
  /** The editor's setting, which counts if the files name no CPU. */
  readonly defaultCpu?: string;
  /** Where the run starts: `reset`, `program`, a label or an address. By default as the project file says. */
  readonly start?: string | number;
  /** Whether the firmware first runs until it waits for a key. By default as the project file says. */
  readonly boot?: boolean;
  /**
   * Set by Wirewrap's own extension. It shows refusals and offers itself, reports edits, and wants the addresses of code
   * as the CPU counts them.
   */
  readonly isExtension?: boolean;
  /** With `terminal`, output comes as `wirewrap/console` events, not as `output` events, and panels are offered. */
  readonly console?: "terminal";
}

export interface MachineLayout {
  readonly name: string;
  readonly hasConsole: boolean;
  readonly panels: readonly PanelLayout[];
}

/** By panel; `null` where nothing has changed. */
export type Frames = readonly (FrameOf | null)[];

export interface Operation {
  readonly panel: number;
  readonly control: number;
  readonly isOn: boolean;
}

export interface MemoryShape {
  readonly name: string;
  readonly size: number;
  readonly unitBits: number;
  readonly addressBits: number;
}

/** The address is the CPU's own. */
export interface MemoryPlace {
  readonly memory: string;
  readonly address: number;
}

export interface MemoryPage {
  readonly units: readonly number[];
  /** The addresses that held something else at the stop before. */
  readonly changed: readonly number[];
  readonly labels: readonly { readonly name: string; readonly address: number }[];
}

export interface InlineValue {
  /** From 0. */
  readonly line: number;
  readonly name: string;
  readonly value: string;
}

/** Lines and columns count from 0. */
export interface Place {
  readonly path: string;
  readonly line: number;
  readonly column: number;
}

/** Changes to files that would get the program further. */
export interface Offer {
  readonly title: string;
  readonly steps: readonly { readonly title: string; readonly advice: string }[];
  /** The whole new text of each. It may not exist yet. */
  readonly files: readonly { readonly path: string; readonly text: string }[];
}

/** Why a program cannot start. */
export interface Obstacle {
  readonly message: string;
  readonly code: string | undefined;
  readonly place: Place | undefined;
  readonly offer: Offer | undefined;
}

export interface ChangeReport {
  /** The names of the run's files that have changed since it began. */
  readonly files: readonly string[];
  /** Where the machine stands now, if its frames have lost their sources. */
  readonly marker?: { readonly path: string; readonly line: number };
}

export interface ComparisonReport {
  readonly verdict: "same" | "differs" | "unsure";
  readonly message: string;
  readonly unwatched: readonly string[];
  /** The mapping, if it was guessed. */
  readonly draft: string | undefined;
  /** A bundled CPU's id, or the path of a description. */
  readonly cpu: string;
  readonly waveform: string;
}

export interface Progress {
  /** For the request `cancel`. */
  readonly progressId: string;
  readonly title: string;
  readonly percentage: number;
  readonly isOver: boolean;
}

export interface CustomEvents {
  /** The extension gets it in the place of the protocol's own events. */
  "wirewrap/progress": Progress;
  /** At each start and restart with a `waveform`. */
  "wirewrap/compared": ComparisonReport;
  /** At each start and restart, with all files of the run, and those of its CPU's description. */
  "wirewrap/launched": { readonly files: readonly string[]; readonly descriptions: readonly string[] };
  /** Follows the refusal of a launch or a restart. */
  "wirewrap/obstacle": Obstacle;
  /** The run starts elsewhere, since nothing is loaded at the reset address. */
  "wirewrap/emptyReset": { readonly message: string };
  /** The machine is about to stop, since it would go on where nothing was loaded. */
  "wirewrap/emptyMemory": { readonly message: string; readonly isJump: boolean };
  /** The machine is about to stop at an instruction without a meaning, which belongs at this place. */
  "wirewrap/missingMeaning": Place;
  /** At a stop, if files have changed. */
  "wirewrap/changes": ChangeReport;
  /** The program has drawn on a screen, or waits for a switch or a button. It is sent once. */
  "wirewrap/panelsInUse": undefined;
  /** At each start and restart. */
  "wirewrap/panels": MachineLayout;
  "wirewrap/frames": { readonly frames: Frames };
  /** With `replaces`, the text is all that the console shows: the machine has gone back. */
  "wirewrap/console": { readonly text: string; readonly replaces?: boolean };
  /** The line that a slowly clocked machine has reached, from 0. */
  "wirewrap/line": { readonly path: string; readonly line: number };
}

/** Each request's arguments and answer. */
export interface CustomRequests {
  /** A file's text in the editor, whether saved or not; without a text, it has been closed. */
  "wirewrap/edited": [{ readonly path: string; readonly text?: string }, ChangeReport];
  /** Assembles the saved files again, and goes on with the same state. `moved` says why only a restart would do. */
  "wirewrap/applyChanges": [{ readonly resumes?: boolean }, { readonly moved?: string }];
  /** Stops before the first statement of the current instruction's meaning. */
  "wirewrap/stepIntoMeaning": [undefined, undefined];
  /** How to load the file as firmware; without one, the firmware that is found for the address that was empty. */
  "wirewrap/firmware": [{ readonly path?: string }, { readonly offer?: Offer }];
  "wirewrap/input": [{ readonly text: string }, undefined];
  /** Goes back to the instruction that last wrote a register or a place in memory. */
  "wirewrap/whoWrote": [{ readonly expression: string }, undefined];
  /** How to show one variable, or without `expression` all of them. */
  "wirewrap/display": [{ readonly display: Display; readonly expression?: string }, undefined];
  "wirewrap/save": [undefined, { readonly text: string }];
  "wirewrap/restore": [{ readonly text: string }, undefined];
  /** Counting slows the machine, so it starts with the first of these requests, for the whole run so far. */
  "wirewrap/profile": [undefined, ProfileReport];
  /** Asks for one `wirewrap/frames` event, as soon as a panel has changed. With `isFresh`, the client has none yet. */
  "wirewrap/nextFrames": [{ readonly isFresh: boolean }, undefined];
  /** Moves a switch or a button. */
  "wirewrap/operate": [Operation, undefined];
  "wirewrap/memories": [undefined, { readonly memories: readonly MemoryShape[] }];
  /** Where a view of memory should open. */
  "wirewrap/firstPlace": [undefined, MemoryPlace];
  "wirewrap/units": [MemoryPlace & { readonly count: number }, MemoryPage];
  "wirewrap/locate": [{ readonly memory: string; readonly expression: string }, MemoryPlace];
  /** `values` is `1, 2, 3` or a text in quotes. The search starts behind the given place. */
  "wirewrap/search": [MemoryPlace & { readonly values: string }, MemoryPlace];
  /** For the lines near this one, from 0. */
  "wirewrap/inlineValues": [{ readonly path: string; readonly line: number }, { readonly values: InlineValue[] }];
}
