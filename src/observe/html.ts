// The one page that is both the report and the dashboard. It loads nothing, and its policy lets only its own script run.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Snapshot } from './snapshot.js';

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** With no snapshot, the page asks its server for them. */
export async function pageHtml(snapshot?: Snapshot): Promise<string> {
  const { resolve } = createRequire(import.meta.url);
  const [script, style] = await Promise.all([
    readFile(resolve('#page.js'), 'utf8'),
    readFile(resolve('#page.css'), 'utf8'),
  ]);
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    ...(snapshot ? [] : ["connect-src 'self'"]),
  ];
  // With no < in it, no text of a user's can end the element.
  const data = JSON.stringify(snapshot ?? null).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<link rel="icon" href="data:,">
<title>ddf ${snapshot ? 'report' : 'dashboard'}</title>
<style>${style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<script id="data" type="application/json">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
