package mapcore.consumer;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import mapcore.common.Threads;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import org.jspecify.annotations.Nullable;

/** Asks a master for shipped files and large patches. Thread-safe. */
final class Fetcher {
  /**
   * A request is repeated when, for this long, not even a piece of an answer has come. The time
   * doubles with each repeat, so a master that is slow to prepare a large answer is not asked for
   * many more.
   */
  private static final long REPEAT_MILLIS = 10_000;

  private static final int MAX_DOUBLINGS = 3;

  private final Outbox outbox;
  private final Map<String, CompletableFuture<ToConsumer.Fetched>> awaited =
      new ConcurrentHashMap<>();
  private volatile long lastActivity;
  private final AtomicInteger repeats = new AtomicInteger();
  private volatile boolean closed;

  Fetcher(Outbox outbox) {
    this.outbox = outbox;
  }

  /** Waits for the content; null if the master no longer has it, or the call is over. */
  byte @Nullable [] fetch(String key) {
    CompletableFuture<ToConsumer.Fetched> answer =
        awaited.computeIfAbsent(key, k -> new CompletableFuture<>());
    if (closed) {
      return null;
    }
    repeats.set(0);
    lastActivity = Threads.now();
    outbox.post(new ToMaster.Fetch(key));
    return answer.join().content();
  }

  void received(ToConsumer.Fetched fetched) {
    CompletableFuture<ToConsumer.Fetched> answer = awaited.remove(fetched.key());
    if (answer != null) {
      answer.complete(fetched);
    }
  }

  void receiving() {
    lastActivity = Threads.now();
  }

  void repeatIfDue() {
    if (Threads.now() - lastActivity > REPEAT_MILLIS << repeats.get()) {
      repeats.updateAndGet(count -> Math.min(count + 1, MAX_DOUBLINGS));
      lastActivity = Threads.now();
      awaited.keySet().forEach(key -> outbox.post(new ToMaster.Fetch(key)));
    }
  }

  void close() {
    closed = true;
    awaited.keySet().forEach(key -> received(new ToConsumer.Fetched(key, null)));
  }
}
