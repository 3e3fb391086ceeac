const BEAT_MS = 500;
const SILENT_BEATS = 8;

/**
 * Calls `beat` twice a second, and `silent` once nothing has been heard from the other end for 4 s. It counts its own
 * beats instead of reading a clock, so that a process which was paused does not conclude on waking that its peers died.
 */
export class Heartbeat {
  private silentBeats = 0;
  private readonly timer: NodeJS.Timeout;

  constructor(beat: () => void, silent: () => void) {
    this.timer = setInterval(() => (++this.silentBeats > SILENT_BEATS ? silent() : beat()), BEAT_MS);
  }

  heard(): void {
    this.silentBeats = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
