// Judges by their names whether some signals are a write port. Values alone cannot tell it from the signals upstream of it.
import type { Memory, RegisterFile } from "../../isa/model";
import { type Signal, depthOf, ownName } from "../vcd-header";
import { type Condition, isActiveLow } from "./conditions";
import type { Column } from "./recording";

export interface PortSignals {
  readonly address: Column;
  readonly data: Column;
  /** All must hold. */
  readonly enables: readonly Condition[];
  readonly mask: Column | undefined;
}

export interface Naming {
  /** The scope whose names suit best, and whether they are those of a module's write port. */
  readonly scope: string;
  readonly isNamed: boolean;
  /** How many of the four signs of a write port the names have. */
  readonly merits: number;
  readonly isMasked: boolean;
  /** The merits, with small amounts that break ties. */
  readonly nameScore: number;
}

/** With fewer, some signals may be anything. */
export const PLAUSIBLE_MERITS = 3;

const ENABLE_NAME = /(^|_)n?we[an]?($|_|\d)|wr|write|load|store|(^|_)r_?n?w($|_)/i;
const ACTIVE_LOW_NAME = /_[nbl]$|^n_?w|_n_|wen$|(^|_)r_?n?w($|_)/i;
const MASK_NAME = /mask|str(o)?b|sel|(^|_)d?be($|_)|we|wr/i;
const DATA_NAME = /w.*d|d.*in|in$|value|data_?[iow]|d_?o(ut)?$|^out_?m/i;
const ADDRESS_NAME = /ad|^a$|^ab$|mar/i;
const OWNER_NAMES = { memory: /mem|ram/i, "register file": /reg|rf|gpr/i };

/** The name of a net within a scope, or else its outermost. */
export const signalIn = ({ net }: Column, scope: string): Signal => net.byScope.get(scope) ?? net.signals[0];

/** An enable that is active low says so in its name. Without that test, twice as many would have to be tried. */
export const mayBeOnlyEnable = (condition: Condition): boolean =>
  !isActiveLow(condition) || condition.column.net.signals.some((signal) => ACTIVE_LOW_NAME.test(ownName(signal)));

function isEnable(condition: Condition, scope: string): boolean {
  const name = ownName(signalIn(condition.column, scope));
  return ENABLE_NAME.test(name) && (!isActiveLow(condition) || ACTIVE_LOW_NAME.test(name));
}

export function judgeNames(target: RegisterFile | Memory, { address, data, enables, mask }: PortSignals): Naming {
  const owner = OWNER_NAMES[target.kind];
  const controls = enables.map(({ column }) => column);
  if (mask) controls.push(mask);
  const judged = [...data.net.byScope].map(([scope, signal]) => {
    const isTogether = [address, ...controls].every((column) => column.net.byScope.has(scope));
    const isMasked = mask !== undefined && MASK_NAME.test(ownName(signalIn(mask, scope)));
    const isControlled = isMasked || enables.some((condition) => isEnable(condition, scope));
    const isOwned = owner.test(scope.split(".").at(-1) ?? "") || owner.test(ownName(signal));
    const isAddressed = target.kind !== "memory" || ADDRESS_NAME.test(ownName(signalIn(address, scope)));
    const merits = [isTogether && isAddressed, isControlled, isOwned, DATA_NAME.test(ownName(signal))].filter(
      Boolean,
    ).length;
    // Of equals, the one with a mask, and then the simplest.
    const nameScore = merits + Number(isMasked) / 2 - controls.length / 10 - depthOf(signal) / 100;
    return { scope, isNamed: merits === 4, merits, isMasked, nameScore };
  });
  return judged.sort((a, b) => b.nameScore - a.nameScore)[0];
}
