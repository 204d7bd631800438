// A lane for each worker, with a bar for each task.
import { grouped } from '../../../io/numbers.js';
import { duration } from '../amounts.js';
import { FAILED, type Snapshot, type Span } from '../snapshot.js';
import { colorOf, themed } from './dom.js';
import { Plot, type View } from './plot.js';

export class Timeline {
  readonly plot: Plot;
  #snapshot: Snapshot | undefined;
  /** The lanes from top to bottom. */
  #order: number[] = [];
  #laneHeight = 1;

  constructor(view: View) {
    this.plot = new Plot('The tasks of each worker over time', view, (time, y) => this.#describe(time, y));
  }

  draw(snapshot: Snapshot): void {
    const { lanes, spans, running } = snapshot;
    const { plot } = this;
    this.#snapshot = snapshot;
    const rank = (lane: number): string => lanes[lane]!.replace(/^(?=calling thread|in flight)/, 'zzz');
    this.#order = [...lanes.keys()].sort((a, b) => rank(a).localeCompare(rank(b), 'en', { numeric: true }));
    this.#laneHeight = lanes.length > 16 ? 15 : lanes.length > 6 ? 22 : 34;
    const height = this.#laneHeight;
    const tops = lanes.map((_, lane) => this.#order.indexOf(lane) * height);
    const context = plot.begin(Math.max(1, lanes.length) * height);
    for (const [lane, name] of lanes.entries()) plot.label(context, name, tops[lane]! + height / 2);
    plot.clip(context);
    const [[from, to], danger, gap] = [plot.range, themed('danger'), height / 8];
    // Thousands of tasks may share a pixel, which is painted once for each step.
    const painted = new Map<number, number>();
    const bar = ([lane, step, , start, ms, rows]: Span): void => {
      if (start > to || start + ms < from) return;
      const [left, right] = [plot.xOf(Math.max(start, from)), plot.xOf(Math.min(start + ms, to))];
      const [series, pixel] = [step * lanes.length + lane, Math.floor(left)];
      if (right - left < 1 && rows !== FAILED && painted.get(series) === pixel) return;
      painted.set(series, pixel);
      context.fillStyle = rows === FAILED ? danger : colorOf(step);
      const width = right - left > 4 ? right - left - 1 : Math.max(rows === FAILED ? 3 : 1, right - left);
      context.fillRect(left, tops[lane]! + gap, width, height - 2 * gap);
    };
    spans.forEach(bar);
    context.globalAlpha = 0.45;
    running.forEach(bar);
  }

  #describe(time: number, y: number): string[] {
    if (!this.#snapshot) return [];
    const { spans, running, steps } = this.#snapshot;
    const slack = 2 * (this.plot.timeAt(1) - this.plot.timeAt(0));
    const wanted = this.#order[Math.floor(y / this.#laneHeight)];
    const within = (room: number) => (span: Span) =>
      span[0] === wanted && span[3] - room <= time && time <= span[3] + span[4] + room;
    const span = running.find(within(0)) ?? spans.findLast(within(0)) ?? spans.findLast(within(slack));
    if (!span) return [];
    const [, step, partition, , ms, rows] = span;
    const outcome = running.includes(span) ? 'running' : rows === FAILED ? 'failed' : rows && `${grouped(rows)} rows`;
    const facts = [partition >= 0 && `partition ${grouped(partition)}`, duration(ms), outcome];
    return [steps[step]!.name, facts.filter(Boolean).join(' · ')];
  }
}
