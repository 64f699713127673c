package mapcore.producer.ledger;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.Failure;
import mapcore.common.message.Patch;
import mapcore.common.message.Result;
import mapcore.common.message.ToConsumer;

/**
 * A core of one membership, which behaves as the consumer's does: budgets, giving back, stopping,
 * resting.
 */
final class SimulatedCore {
  final int id;
  private final SimulatedConsumer consumer;
  private final Simulation world;
  private Patch patch;
  private int deliveries;
  private int done;
  private int kept;
  private long restMillis;
  private boolean gone;

  SimulatedCore(int id, SimulatedConsumer consumer, Simulation world) {
    this.id = id;
    this.consumer = consumer;
    this.world = world;
    consumer.report(new CoreEvent.Serving(id, true), true);
    world.network.pull(this);
  }

  void take(Patch pulled) {
    whenAwake(
        () -> {
          if (pulled.avoid().contains(consumer.host)) {
            consumer.report(new CoreEvent.Declined(id, pulled.id(), false), true);
            world.network.pull(this);
            return;
          }
          patch = pulled;
          deliveries++;
          restMillis = 0;
          done = 0;
          kept = pulled.positions().length;
          consumer.report(new CoreEvent.Claimed(id, pulled.id()), true);
          if (pulled.budgetMillis() > 0) {
            later(pulled.budgetMillis() * 1000, this::giveBack);
          }
          startNext();
        });
  }

  private void giveBack() {
    if (kept > done + 1) {
      kept = done + 1;
      consumer.report(new CoreEvent.Progress(id, patch.id(), List.of(), kept, false), false);
    }
  }

  private void startNext() {
    List<Result> results =
        IntStream.range(done, world.terms.definition().perPatch() ? kept : done + 1)
            .mapToObj(
                i -> world.evaluate(patch.positions()[i], patch.points().get(i), consumer, id))
            .toList();
    Optional<Failure> failure =
        results.stream().map(Result::failure).filter(Objects::nonNull).findFirst();
    later(
        results.stream().mapToLong(Result::micros).sum(),
        () -> {
          if (results.stream().anyMatch(result -> world.killsConsumer.test(result.position()))) {
            consumer.die();
            return;
          }
          done += results.size();
          List<Result> reported =
              failure
                  .map(
                      all ->
                          results.stream()
                              .map(
                                  result ->
                                      Result.failed(result.position(), result.micros(), all, null))
                              .toList())
                  .orElse(results);
          if (done == kept) {
            finish(reported);
          } else {
            consumer.report(new CoreEvent.Progress(id, patch.id(), reported, kept, false), false);
            startNext();
          }
        });
  }

  void stop(long patchId) {
    if (patch != null && patch.id() == patchId) {
      finish(List.of());
    }
  }

  void restAfter(ToConsumer.Rest rest) {
    if (patch != null && patch.id() == rest.patch()) {
      restMillis = rest.millis();
    }
  }

  private void finish(List<Result> last) {
    consumer.report(new CoreEvent.Progress(id, patch.id(), last, done, true), true);
    patch = null;
    if (restMillis > 0) {
      consumer.report(new CoreEvent.Serving(id, false), true);
    }
    world.network.after(1000 + restMillis * 1000, () -> whenAwake(this::pullAgain));
  }

  private void pullAgain() {
    if (restMillis > 0) {
      restMillis = 0;
      consumer.report(new CoreEvent.Serving(id, true), true);
    }
    world.network.pull(this);
  }

  void end() {
    gone = true;
    world.network.stopPulling(this);
  }

  /** Does something later, if the core is still on the same delivery. */
  private void later(long micros, Runnable action) {
    int delivery = deliveries;
    world.network.after(
        micros,
        () ->
            whenAwake(
                () -> {
                  if (patch != null && deliveries == delivery) {
                    action.run();
                  }
                }));
  }

  private void whenAwake(Runnable action) {
    consumer.whenAwake(
        () -> {
          if (!gone) {
            action.run();
          }
        });
  }
}
