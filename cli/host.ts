// What `core` is handed when it runs under Node.
import { resolve } from "node:path";
import type { Bundle, Catalog } from "../core/project/catalog";
import { normalizePath } from "../core/text/paths";
import { FRONT_ENDS } from "../cpus/front-ends";
import { Disk } from "./disk";
import { RememberingCatalog } from "./remembering-catalog";

export const absolute = (path: string): string => normalizePath(resolve(path));

/** `dist/` and `cpus/` lie side by side, in a checkout as in a package. */
export const BUNDLE: Bundle = { folder: absolute(`${__dirname}/../cpus`), frontEnds: FRONT_ENDS };

export const openCatalog = (): Catalog => new RememberingCatalog(new Disk(), BUNDLE);
