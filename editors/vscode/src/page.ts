// The page around a picture. It runs no script and loads nothing.

import { createHash } from "node:crypto";

const STYLE = `
body { margin: 0; padding: 8px; }
svg { display: block; margin-top: 8px; max-width: 100%; height: auto; }
#actual-size:checked ~ svg { max-width: none; }
`;

/** The picture is inline, since an image would show no tooltips. */
export function page(svg: string): string {
  const style = createHash("sha256").update(STYLE).digest("base64");
  const policy = `default-src 'none'; style-src 'sha256-${style}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${STYLE}</style>
</head>
<body>
<input type="checkbox" id="actual-size"> <label for="actual-size">Actual size</label>
${svg}
</body>
</html>`;
}
