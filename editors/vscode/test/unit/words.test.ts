// Completion replaces the word at the cursor, so a name must be one word.

import assert from "node:assert/strict";
import { test } from "node:test";

import cisco from "../../languages/cisco.json" with { type: "json" };
import intent from "../../languages/intent.json" with { type: "json" };
import junos from "../../languages/junos.json" with { type: "json" };

function words(language: { wordPattern: string }, line: string): string | undefined {
  return line.match(new RegExp(language.wordPattern, "g"))?.join(" ");
}

test("Cisco words", () => {
  assert.equal(words(cisco, "!FROM-DC 10.0.0.0/8 Gi0/1.5,::/0"), "FROM-DC 10.0.0.0/8 Gi0/1.5 ::/0");
});

test("Junos words", () => {
  assert.equal(words(junos, "import [FROM-DC (A&&!B)];"), "import FROM-DC A B");
  assert.equal(words(junos, "ge-0/0/0.0{10.0.0.0/8;}"), "ge-0/0/0.0 10.0.0.0/8");
});

test("intent words", () => {
  assert.equal(words(intent, "from edge-* (med>=5) 10.0.0.0/8"), "from edge-* med 5 10.0.0.0/8");
});
