import org.apache.flink.api.common.typeinfo.TypeInformation;

/** A record of any stream. Its fields are public and it has an empty constructor, so Flink takes it as a POJO. */
public final class Event {
  static final TypeInformation<Event> TYPE = TypeInformation.of(Event.class);

  public Object key;
  public long value;
  /** The numbers that tell a result from the key's others, such as a window's start and end. */
  public long[] about;
  /** A copy of Flink's timestamp, which a window function cannot see. It is set between operators. */
  public long time;

  public Event() {}

  Event(Object key, long value, long... about) {
    this.key = key;
    this.value = value;
    this.about = about;
  }

  Event at(long timestamp) {
    Event copy = new Event(key, value, about);
    copy.time = timestamp;
    return copy;
  }
}
