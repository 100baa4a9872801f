import { inliningDeviceReads } from "../../isa/meaning/device-reads";
import type { Setup } from "../../isa/meaning/emitter";
import { type Routine, someAction } from "../../isa/meaning/ir";
import type { Cpu } from "../../isa/model";
import { lowerOrAbort } from "../routines";
import { unlessAborted } from "../stop";
import { Footprint } from "./footprint";
import { mayReachDevice } from "./memory-access";

/** Something that is asked between two instructions. */
export interface Condition {
  readonly routine: Routine;
  readonly footprint: Footprint;
  /** Whether it gives the same answer for as long as nothing that it reads is written, and asking has no effect. */
  readonly isPure: boolean;
}

const PURE_OPERATIONS = new Set(["setLocal", "load", "if", "block", "loop", "leave", "clock", "steps", "keyWaiting"]);

/** Reading a device is pure too if its handler is, as with a register of pending interrupts. `lower` gives the routine anew. */
export function conditionOf(cpu: Cpu, routine: Routine, lower: (setup: Setup) => Routine): Condition {
  const plain = examine(cpu, routine);
  if (plain.isPure) return plain;
  const inlined = unlessAborted(() => lowerOrAbort(() => lower(inliningDeviceReads(cpu))));
  const throughDevices = inlined && examine(cpu, inlined);
  return throughDevices?.isPure ? throughDevices : plain;
}

function examine({ devices }: Cpu, routine: Routine): Condition {
  const footprint = Footprint.of(routine);
  const mayAskDevice = someAction(routine.actions, (action) => action.op === "load" && mayReachDevice(devices, action));
  const isPure = !mayAskDevice && [...footprint.operations].every((operation) => PURE_OPERATIONS.has(operation));
  return { routine, footprint, isPure };
}
