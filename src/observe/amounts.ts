// Durations and counts, short enough for a progress bar. The page uses these too, so they need nothing from Node.

export function duration(ms: number): string {
  if (ms < 999.5) return `${ms.toFixed(ms < 0.995 ? 2 : ms < 9.95 ? 1 : 0)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

export function timeLeft(ms: number): string {
  return `${ms < 59_000 ? `${Math.ceil(ms / 1000)} s` : duration(Math.max(ms, 60_000))} left`;
}

export function brief(count: number): string {
  return new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 }).format(count);
}
