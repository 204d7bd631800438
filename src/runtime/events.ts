// What the scheduler tells its listeners.

interface AboutTask {
  readonly key: string;
  readonly step: string;
  readonly partition?: number;
}

export type EventDetail =
  | { readonly type: 'begin' }
  | { readonly type: 'queue'; readonly tasks: number }
  /** `worker` counts from 0, and is null for the calling thread. */
  | (AboutTask & { readonly type: 'start'; readonly worker: number | null })
  /** `bytes` is the size of the result that is now held. */
  | (AboutTask & { readonly type: 'finish'; readonly bytes: number; readonly rows: number; readonly bytesRead: number })
  | (AboutTask & { readonly type: 'retry' | 'fail'; readonly error: Error })
  | (AboutTask & { readonly type: 'spill' | 'free'; readonly bytes: number })
  | { readonly type: 'end'; readonly error?: Error };

/** `time` is in milliseconds, from `performance.now()`. */
export type EngineEvent = EventDetail & { readonly computation: number; readonly time: number };

export type Listener = (event: EngineEvent) => void;

export interface Progress {
  /** Tasks. The total grows when a step has to see data before it can plan the rest. */
  readonly done: number;
  readonly total: number;
  readonly bytesRead: number;
}

export function progressListener(onProgress: (progress: Progress) => void): Listener {
  let [done, total, bytesRead] = [0, 0, 0];
  return (event) => {
    if (event.type === 'queue') total += event.tasks;
    if (event.type !== 'finish') return;
    bytesRead += event.bytesRead;
    onProgress({ done: ++done, total, bytesRead });
  };
}
