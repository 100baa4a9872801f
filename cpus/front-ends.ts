import type { FrontEnds } from "../core/project/assemble";
import { rewriteAnc216 } from "./anc216/front-end";

/** Source syntax that only one CPU has. Its description selects it with `preprocessor NAME`. */
export const FRONT_ENDS: FrontEnds = new Map([["anc216", rewriteAnc216]]);
