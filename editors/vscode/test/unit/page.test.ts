import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";

import { page } from "../../src/page.ts";

test("the page allows nothing but its own style sheet", () => {
  const html = page("<svg></svg>");
  const style = /<style>(.*)<\/style>/s.exec(html)?.[1] ?? "";
  const hash = createHash("sha256").update(style).digest("base64");
  assert.ok(html.includes(`content="default-src 'none'; style-src 'sha256-${hash}';`));
  assert.ok(html.includes("<svg></svg>"));
});
