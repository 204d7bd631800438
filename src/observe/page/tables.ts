// The parts of the page that are text.
import { byteSize, grouped } from '../../../io/numbers.js';
import { brief, duration } from '../amounts.js';
import type { Snapshot } from '../snapshot.js';
import { peakOf } from './bytes-chart.js';
import { colorOf, element, painted } from './dom.js';

const MAX_STEPS = 20;

export function figures({ now, totals, samples, limit, state }: Snapshot): HTMLElement[] {
  const { done, total, rowsRead, bytesRead, spilled } = totals;
  const figure = (id: string, name: string, value: string, note: string): HTMLElement => {
    const parts = [element('dt', '', name), element('dd', '', value), element('dd', 'note', note)];
    return Object.assign(element('div', 'figure', ...parts), { id });
  };
  const memory = state === 'running' || state === 'idle' ? samples.at(-1)![1] : undefined;
  const peak = byteSize(peakOf(samples, 1));
  return [
    figure('time', 'Time', duration(now), ''),
    figure('tasks', 'Tasks', grouped(done), done < total ? `of ${grouped(total)}` : ''),
    figure('rows', 'Rows read', brief(rowsRead), ''),
    figure('read', 'Read', byteSize(bytesRead), bytesRead > 0 ? `${byteSize((bytesRead / now) * 1000)}/s` : ''),
    figure('memory', memory ? 'Memory' : 'Peak memory', memory ? byteSize(memory) : peak, `of ${byteSize(limit)}`),
    figure('spilled', 'Spilled', byteSize(spilled), ''),
  ];
}

/** A heading that starts with # is over numbers. */
function table(headings: readonly string[], rows: readonly (Node | string)[][]): HTMLElement {
  const classOf = (i: number): string => (headings[i]!.startsWith('#') ? 'number' : '');
  const head = element('tr', '', ...headings.map((text, i) => element('th', classOf(i), text.replace('#', ''))));
  const body = rows.map((cells) => element('tr', '', ...cells.map((cell, i) => element('td', classOf(i), cell))));
  return element('table', '', element('thead', '', head), element('tbody', '', ...body));
}

export const keyed = (color: string, name: string): HTMLElement =>
  element('span', 'keyed', painted('key', color), element('span', '', name));

export function stepsTable({ steps }: Snapshot): HTMLElement[] {
  const whole = steps.reduce((sum, { ms }) => sum + ms, 0) || 1;
  const ranked = [...steps.entries()].sort(([, a], [, b]) => b.ms - a.ms);
  const rows = ranked.slice(0, MAX_STEPS).map(([id, { name, tasks, ms, longest }]) => {
    const share = painted('', colorOf(id));
    share.style.width = `${(100 * ms) / whole}%`;
    return [keyed(colorOf(id), name), grouped(tasks), duration(longest), duration(ms), element('div', 'share', share)];
  });
  const more = ranked.length > MAX_STEPS ? [element('p', 'note', `and ${ranked.length - MAX_STEPS} more`)] : [];
  return [table(['Step', '#Tasks', '#Longest', '#Total', 'Share'], rows), ...more];
}

export function slowestTable({ slowest, steps, lanes }: Snapshot): HTMLElement {
  const rows = slowest.map(([lane, step, partition, , ms]) => [
    keyed(colorOf(step), steps[step]!.name),
    partition < 0 ? '' : grouped(partition),
    element('span', 'place', lanes[lane]),
    duration(ms),
  ]);
  return table(['Step', '#Partition', 'Where', '#Time'], rows);
}

export function failureList({ failures }: Snapshot): HTMLElement[] {
  return failures.map(({ step, partition, time, message, retried }) => {
    const facts = [step, partition !== undefined && `partition ${grouped(partition)}`, `at ${duration(time)}`];
    const heading = [...facts, retried && 'tried again'].filter(Boolean).join(' · ');
    return element('div', 'failure', element('strong', '', heading), element('pre', '', message));
  });
}
