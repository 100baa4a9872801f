// Puts a device's handler in the place of a read from it, so that a routine shows all that its result depends on.
import { deviceAt, handlerAt, offsetIn } from "../device-lookup";
import type { Cpu, Handler } from "../model";
import { Scope } from "../scope";
import type { Emitter, Setup } from "./emitter";
import type { Access, Value } from "./ir";
import { HANDLER_ARGUMENTS, invokeCode } from "./routines";
import { termOf } from "./term";
import { constant, extract } from "./values";

/**
 * Only fixed addresses are replaced. A handler's own loads stay loads, though they should go beneath all devices: so the
 * routine is right only if none is left that can reach a device.
 */
export function inliningDeviceReads(cpu: Cpu): Setup {
  let isInDevice = false;
  const substituteLoad = (emitter: Emitter, { memory, address, units }: Access): Value | undefined => {
    if (isInDevice || address.op !== "constant") return undefined;
    const device = deviceAt(cpu, memory, address.value);
    if (!device) return undefined;
    const handler = handlerAt(device, "read", address.value);
    isInDevice = true;
    const answer = handler ? inline(emitter, cpu, handler, offsetIn(device, address.value)) : constant(0);
    isInDevice = false;
    return extract(answer, 0, units * memory.unitBits);
  };
  return { substituteLoad };
}

function inline(emitter: Emitter, cpu: Cpu, { body, scope }: Handler, offset: number): Value {
  // As a constant, it could make branches dead, and so change the width of the answer.
  const argument = emitter.local(HANDLER_ARGUMENTS.read.offset);
  emitter.emit({ op: "setLocal", local: argument.local, value: constant(offset) });
  return invokeCode(emitter, cpu, { body, scope: new Scope(scope).provide("offset", termOf(argument)) });
}
