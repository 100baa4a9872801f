// Which device, and which of its handlers, answers at an address.
import { contains } from "./memory";
import type { Cpu, Device, Handler, Memory } from "./model";

export const deviceAt = ({ devices }: Cpu, memory: Memory, address: number): Device | undefined =>
  devices.find(({ place }) => place?.memory === memory && contains(place.addresses, address));

export const offsetIn = ({ place }: Device, address: number): number => address - (place?.addresses.first ?? 0);

/** An offset without a handler reads as 0 and ignores writes. */
export function handlerAt(device: Device, direction: "read" | "write", address: number): Handler | undefined {
  const offset = offsetIn(device, address);
  const handlers = direction === "read" ? device.readers : device.writers;
  return handlers.find(({ offsets }) => contains(offsets, offset));
}
