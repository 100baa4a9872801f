// What passes between the extension and its pages. A page is loaded anew whenever it comes back into sight.
import type { CustomRequests, Frames, MachineLayout, Operation } from "../../../debug-adapter/extensions";

export type ToMachinePage =
  | { readonly kind: "layout"; readonly layout: MachineLayout }
  | { readonly kind: "frames"; readonly frames: Frames }
  | { readonly kind: "ended" };

export type FromMachinePage =
  | { readonly kind: "loaded" | "drawn" }
  | { readonly kind: "keys"; readonly text: string }
  | { readonly kind: "operate"; readonly operation: Operation };

/** The requests that the memory page may make of the adapter. */
export type MemoryRequests = Pick<
  CustomRequests,
  "wirewrap/memories" | "wirewrap/firstPlace" | "wirewrap/units" | "wirewrap/locate" | "wirewrap/search"
> & { setExpression: [{ readonly expression: string; readonly value: string }, unknown] };

export interface FromMemoryPage {
  readonly id: number;
  readonly name: keyof MemoryRequests;
  readonly given: unknown;
}

export type ToMemoryPage =
  | { readonly kind: "answer"; readonly id: number; readonly body?: unknown; readonly error?: string }
  /** What it shows may be out of date. With `expression`, it should go there. */
  | { readonly kind: "refresh"; readonly expression?: string };
