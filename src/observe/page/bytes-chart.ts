// Bytes over time, as areas.
import { byteSize } from '../../../io/numbers.js';
import { duration } from '../amounts.js';
import type { Sample } from '../snapshot.js';
import { themed } from './dom.js';
import { Plot, tickStep, type View } from './plot.js';

export interface Series {
  readonly name: string;
  /** Its place in a sample. */
  readonly at: 1 | 2 | 3;
  readonly color: string;
}

export const peakOf = (samples: readonly Sample[], at: Series['at']): number =>
  samples.reduce((most, sample) => Math.max(most, sample[at]), 0);

const TOP = 8;

export class BytesChart {
  readonly plot: Plot;
  #samples: readonly Sample[] = [];

  constructor(
    private readonly series: readonly Series[],
    private readonly height: number,
    view: View,
  ) {
    this.plot = new Plot(`${series.map(({ name }) => name).join(' and ')} over time`, view, (time) => {
      const sample = this.#samples.findLast(([when]) => when <= time);
      return sample ? [duration(sample[0]), ...series.map(({ name, at }) => `${name}: ${byteSize(sample[at])}`)] : [];
    });
  }

  draw(samples: readonly Sample[], now: number, limit?: number): void {
    const { plot, height } = this;
    this.#samples = samples;
    const peak = Math.max(1e3, ...this.series.map(({ at }) => peakOf(samples, at)));
    // A limit far above would flatten the curve, so it is only named.
    const showsLimit = limit !== undefined && limit < 5 * peak;
    const most = showsLimit ? 1.14 * Math.max(limit, peak) : peak * (limit ? 1.3 : 1.05);
    const yOf = (bytes: number): number => height - (bytes / most) * (height - TOP);
    const context = plot.begin(height);
    const left = plot.xOf(plot.range[0]);
    for (let bytes = 0, step = tickStep(most, height / 28); bytes <= most; bytes += step) {
      plot.label(context, bytes > 0 ? byteSize(bytes) : '0', yOf(bytes));
      context.fillStyle = themed('line');
      context.fillRect(left, Math.round(yOf(bytes)), plot.right - left, 1);
    }
    plot.clip(context);
    for (const { at, color } of this.series) {
      context.beginPath();
      for (const sample of samples) context.lineTo(plot.xOf(sample[0]), yOf(sample[at]));
      context.lineTo(plot.xOf(now), yOf(samples.at(-1)?.[at] ?? 0));
      Object.assign(context, { strokeStyle: color, lineWidth: 1.5, lineJoin: 'round', fillStyle: `${color}2a` });
      context.stroke();
      context.lineTo(plot.xOf(now), height);
      context.lineTo(plot.xOf(0), height);
      context.fill();
    }
    if (limit === undefined) return;
    Object.assign(context, { fillStyle: themed('danger'), textAlign: 'left' });
    for (let x = left; showsLimit && x < plot.right; x += 9) context.fillRect(x, Math.round(yOf(limit)), 5, 1.5);
    context.fillText(
      `limit ${byteSize(limit)}${showsLimit ? '' : ' ↑'}`,
      left + 6,
      showsLimit ? yOf(limit) - 9 : TOP + 2,
    );
  }
}
