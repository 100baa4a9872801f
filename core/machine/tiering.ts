/** When a run moves on to each quicker tier. No choice of these changes its results. */
export interface Tiering {
  /** The steps that the reference interpreter makes before anything is compiled. */
  readonly referenceSteps: number;
  /** The calls of handlers that pay for one case of the switch. */
  readonly callsForCase: number;
  /** How often a place must run to get the first region. */
  readonly runsForRegion: number;
}

export const USUAL_TIERING: Tiering = { referenceSteps: 40, callsForCase: 3000, runsForRegion: 2000 };

export const REFERENCE_ONLY: Tiering = { ...USUAL_TIERING, referenceSteps: Infinity };
