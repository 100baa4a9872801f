// The build makes this module from samples/, examples/ and docs/, since a web server's folders cannot be listed.
declare module "shipped-contents" {
  const contents: {
    readonly samples: readonly {
      name: string;
      cpu: string;
      /** From the extension's own. It holds the program, and the other files that belong to it. */
      folder: string;
      program: string;
      others: string[];
      summary: string;
    }[];
    /** Paths count from `docs/`. */
    readonly pages: readonly { path: string; title: string }[];
  };
  export default contents;
}
