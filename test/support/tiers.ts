import { REFERENCE_ONLY, type Tiering } from "../../core/machine/tiering";

const NEVER = 2 ** 24;

/** Each brings a run to its tier at once, and keeps it from the others where it can. */
export const TIERS = {
  reference: REFERENCE_ONLY,
  baseline: { referenceSteps: 1, callsForCase: NEVER, runsForRegion: NEVER },
  switch: { referenceSteps: 1, callsForCase: 0.5, runsForRegion: NEVER },
  regions: { referenceSteps: 1, callsForCase: NEVER, runsForRegion: 2 },
  all: { referenceSteps: 1, callsForCase: 1, runsForRegion: 4 },
} satisfies Record<string, Tiering>;

export const TIER_NAMES = Object.keys(TIERS) as (keyof typeof TIERS)[];
