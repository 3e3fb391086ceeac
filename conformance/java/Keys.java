import java.io.Serializable;
import java.util.List;

/** The keys of one case, as in keys.ts. Inputs and answers give a key as its place in this list. */
record Keys(List<?> keys) implements Serializable {
  Object at(long place) {
    return keys.get((int) (place % keys.size()));
  }

  long placeOf(Object key) {
    int place = keys.indexOf(key);
    if (place < 0) throw new IllegalArgumentException("The key " + key + " came out, but never went in");
    return place;
  }
}
