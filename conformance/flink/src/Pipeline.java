import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Passes a case's batches from operator to operator, and turns each batch into a line, as outputs.ts does. */
final class Pipeline {
  private final Case each;
  private final Keys keys;
  private final Translation translation;
  private final List<Operator> sources = new ArrayList<>();
  private final List<Operator> operators = new ArrayList<>();

  Pipeline(Case each) throws Exception {
    this.each = each;
    keys = new Keys(each.keys());
    translation = new Translation(!each.untranslated());
    Steps steps = new Steps(each, translation);
    for (Case.Input input : each.inputs()) sources.add(steps.input(input));
    for (Case.Step step : each.steps()) operators.add(steps.step(step));
  }

  List<String> run() throws Exception {
    List<String> answer = new ArrayList<>();
    int batches = each.inputs().get(0).batches().length + (each.flush() ? 1 : 0);
    for (int batch = 0; batch < batches; batch++) {
      Batch stream = read(0, batch);
      Batch second = sources.size() > 1 ? read(1, batch) : null;
      List<String> parts = new ArrayList<>();
      for (int index = 0; index < operators.size(); index++) {
        Case.Step step = each.steps().get(index);
        List<Event> late = new ArrayList<>();
        stream = apply(step, operators.get(index), stream, second, late);
        parts.add(describe(step, stream.events(), late));
      }
      answer.add((batch + 1) + ":" + String.join("|", parts));
    }
    for (Operator operator : sources) operator.close();
    for (Operator operator : operators) operator.close();
    return answer;
  }

  /** After its last batch an input ends, which a source of Flink's says with the largest watermark. */
  private Batch read(int input, int batch) throws Exception {
    long[][][] batches = each.inputs().get(input).batches();
    Operator source = sources.get(input);
    if (batch == batches.length) {
      source.feed(new Batch(List.of(), Long.MAX_VALUE));
    } else {
      source.feed(new Batch(Arrays.stream(batches[batch]).map(this::eventOf).toList(), Batch.NO_WATERMARK));
      source.tick();
    }
    return source.takeOutput();
  }

  private Event eventOf(long[] reading) {
    return new Event(keys.at(reading[0]), reading[2]).at(each.origin() + reading[1]);
  }

  private Batch apply(Case.Step step, Operator operator, Batch input, Batch second, List<Event> late) throws Exception {
    switch (step.op()) {
      case "rekey" -> operator.feed(input);
      case "union" -> operator.feed(input, second);
      case "process" -> {
        operator.feed(input);
        translation.afterProcess(operator);
      }
      case "intervalJoin" -> {
        operator.feed(translation.beforeJoin(operator, input, late), translation.beforeJoin(operator, second, late));
        late.addAll(operator.takeLate());
      }
      default -> {
        operator.feed(translation.beforeWindow(step, input));
        late.addAll(translation.lateForWindow(step, operator.takeLate()));
        return translation.afterWindow(step, operator.takeOutput());
      }
    }
    return operator.takeOutput();
  }

  private String describe(Case.Step step, List<Event> results, List<Event> late) {
    if (step.op().equals("rekey") || step.op().equals("union")) return "";
    List<String> texts = new ArrayList<>();
    for (Event event : results) texts.add(keys.placeOf(event.key) + "@" + list(event.about) + "=" + event.value);
    for (Event event : late) texts.add(keys.placeOf(event.key) + "!" + event.value);
    texts.sort(step.op().equals("process") ? Comparator.comparing(text -> text.charAt(0)) : Comparator.naturalOrder());
    return String.join(" ", texts);
  }

  private static String list(long[] numbers) {
    return Arrays.stream(numbers)
        .mapToObj(number -> number == Batch.NO_WATERMARK ? "-Infinity" : String.valueOf(number))
        .collect(Collectors.joining(","));
  }
}
