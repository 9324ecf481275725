import { SERVERS } from './servers.js';
import { ratio } from './statistics.js';

const LABELS = 200;
const BARS = 420;
const ROW = 22;

/** An SVG of each server's rate as a multiple of Fastify's, with a panel for each scenario. */
export function chart(results) {
  const panels = ['hello', 'order'].map((scenario) => ({
    scenario,
    bars: Object.entries(results[scenario])
      .map(([name, { rate }]) => ({ name, value: ratio(rate, results[scenario].fastify.rate) }))
      .sort((a, b) => b.value - a.value),
  }));
  const scale = BARS / Math.max(...panels.map(({ bars }) => bars[0].value));
  const shapes = [];
  let y = 0;
  for (const { scenario, bars } of panels) {
    y += ROW * 1.5;
    shapes.push(`<text x="${LABELS}" y="${y}" font-weight="bold">${scenario}: requests a second, Fastify = 1</text>`);
    for (const { name, value } of bars) {
      y += ROW;
      const width = Math.round(value * scale);
      const fill = name.startsWith('mortise') ? '#b4530a' : '#9aa4af';
      shapes.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${SERVERS[name].label}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${width}" height="16" fill="${fill}"/>`,
        `<text x="${LABELS + width + 6}" y="${y}">${value.toFixed(2)}</text>`,
      );
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${LABELS + BARS + 60}" height="${y + ROW}" role="img" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    "<title>Each server's rate as a multiple of Fastify's</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
