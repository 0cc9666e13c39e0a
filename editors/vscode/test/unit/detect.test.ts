import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import cases from "../../../detection-cases.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { detect, LINES_READ } from "../../src/detect.ts";

function byEnding(file: string): string | undefined {
  const { languages } = manifest.contributes;
  return languages.find(({ extensions }) => extensions.some((own) => file.endsWith(own)))?.id;
}

for (const { case: name, file, text, language } of cases) {
  test(`${name} is ${language ?? "left alone"}`, () => {
    assert.equal(byEnding(file) ?? detect(file, text) ?? null, language);
  });
}

test("the example's configs are recognised", () => {
  const folder = new URL("../../../../examples/failover/", import.meta.url);
  const found = readdirSync(folder).map((file) => [
    file,
    detect(file, readFileSync(new URL(file, folder), "utf8")),
  ]);
  assert.deepEqual(Object.fromEntries(found), {
    "dc.set": "junos",
    "east.cfg": "cisco",
    "network.intent": undefined,
    "office.cfg": "cisco",
    "west.conf": "junos",
  });
});

test("only the start of a file is read", () => {
  const after = (lines: number) => `${"!Slot 0\n".repeat(lines)}hostname a\nline vty 0 4\n`;
  assert.equal(detect("a", after(LINES_READ - 2)), "cisco");
  assert.equal(detect("a", after(LINES_READ)), undefined);
});
