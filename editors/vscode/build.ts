// Bundles the extension, and gathers the licences of what goes into the bundle.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.cjs",
  bundle: true,
  minify: true,
  metafile: true,
  external: ["vscode"],
  format: "cjs",
  platform: "node",
  target: "node20",
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap(
    (file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  ),
);
const licences = ["../..", ...packages].map((folder) => {
  const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  if (files.length === 0) throw new Error(`${folder} has no licence file`);
  const owner = folder.split("node_modules/").slice(1).at(-1) ?? "cfglint";
  return [`==== ${owner}`, ...files.map((file) => readFileSync(`${folder}/${file}`, "utf8"))];
});
writeFileSync("dist/LICENSES.txt", licences.flat().join("\n\n"));
