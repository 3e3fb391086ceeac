const BEAT_MS = 500;
const SILENT_BEATS = 8;

/**
 * Keeps one end of a session alive, and notices when the other has been silent for 4 s. It counts its own beats, not
 * the clock, so that a process which was itself paused does not wake up and blame everyone else.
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
